using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>What a cell looks like, before its column's role is known.</summary>
internal enum CellKind
{
    Empty,
    Number,
    Date,
    Clock,
    Status,
    Text,
}

/// <summary>One of a file's first rows, which are kept to work out its layout.</summary>
internal sealed class SampleRow
{
    private const int FewestRows = 40, MostRows = 1000, EnoughCells = 20_000;

    public SampleRow(long line, string[] cells)
    {
        Line = line;
        Cells = cells;
        Kinds = Array.ConvertAll(cells, KindOf);
        Extent = Array.FindLastIndex(Kinds, kind => kind != CellKind.Empty) + 1;
        Filled = Kinds.Count(kind => kind != CellKind.Empty);
        HasValues = Kinds.Any(kind => kind is CellKind.Number or CellKind.Date);
    }

    public long Line { get; }

    public string[] Cells { get; }

    public CellKind[] Kinds { get; }

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Extent { get; }

    public int Filled { get; }

    public bool HasValues { get; }

    public bool IsComment => Vocabulary.IsComment(Cells[0]);

    /// <summary>The first cell that is filled holds a number or a time.</summary>
    public bool StartsWithValue =>
        Array.Find(Kinds, kind => kind != CellKind.Empty) is CellKind.Number or CellKind.Date or CellKind.Clock;

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    /// <summary>The first rows that are not blank, reaching well past the given line.</summary>
    public static List<SampleRow> Take(CellSource source, int pastLine, out bool isWhole)
    {
        List<SampleRow> rows = [];
        int cells = 0, counted = 0;
        foreach (CellRows row in source.Rows().Where(row => row.Line >= pastLine && !row.IsBlankFrom(0)))
        {
            if (row.Count > Limits.Columns)
            {
                throw source.Error(
                    row.Line,
                    $"it has {Wording.Count(row.Count, "column")}, "
                        + $"and the limit is {Wording.Count(Limits.Columns, "column")}.");
            }

            rows.Add(new(row.Line, row.ToStrings()));
            cells += row.Count;
            counted += rows[^1].HasValues ? 1 : 0;
            if (rows.Count >= MostRows || (cells >= EnoughCells && counted >= FewestRows) || cells >= 100 * EnoughCells)
            {
                isWhole = false;
                return rows;
            }
        }

        isWhole = true;
        return rows;
    }

    /// <summary>Some cells as one text, to group rows by.</summary>
    public string Join(int[] columns) => string.Join('\n', columns.Select(column => this[column]));

    public CellKind Kind(int column) => column < Kinds.Length ? Kinds[column] : CellKind.Empty;

    private static CellKind KindOf(string cell) => cell.Length == 0 ? CellKind.Empty
        : NumberText.IsNumber(cell) ? CellKind.Number
        : DateText.IsDate(cell) ? CellKind.Date
        : ClockText.TryParse(DateText.StartOfPeriod(cell), followsDate: false, out _) ? CellKind.Clock
        : CellUnits.IsQuantity(cell) ? CellKind.Number
        : Vocabulary.IsStatus(cell) ? CellKind.Status
        : CellKind.Text;
}
