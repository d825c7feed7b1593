using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// Tells a file's titles, names and units from its data, by what the bulk of its first rows look like.
/// </summary>
internal sealed class Outline
{
    // Titles, names and units take no more lines than this. A longer file without numbers is something else.
    private const int LongestBareHeader = 10;
    private readonly CellSource _source;
    private readonly int _extent;
    private SampleRow[] _bulk;
    private CellKind[] _kinds;

    public Outline(CellSource source, TableOptions options, Remarks remarks)
    {
        _source = source;
        List<SampleRow> rows = SampleRow.Take(source, source.HasNames ? 0 : options.HeaderRow ?? 0, out bool isWhole);
        IsWhole = isWhole;
        int start = source.HasNames || options.HeaderRow > 0 ? 1
            : options.HeaderRow is null ? Preamble.Length(rows)
            : 0;
        SampleRow[] valued = [.. rows.Skip(start).Where(row => row.HasValues && (source.HasNames || !row.IsComment))];
        if (valued.Length == 0)
        {
            string cause = rows.Count == 0
                ? "the file is empty."
                : "it has no rows of data: no numbers or dates were found in it.";
            throw source.Error(cause, rows.Count <= LongestBareHeader ? new NoRowsException() : null);
        }

        _bulk = Bulk(valued);
        _extent = _bulk.Max(row => row.Extent);
        _kinds = [.. Enumerable.Range(0, _extent).Select(column => KindOf(_bulk, column))];

        SampleRow? header = source.HasNames || options.HeaderRow > 0 ? rows[0] : null;
        int first = source.HasNames ? 1 : FirstDataRow(rows, start, mayHaveHeader: options.HeaderRow is null);
        Above = rows[..first];
        HasDatedTitles = Above.Exists(row => row.HasValues);
        Header = header ?? (options.HeaderRow is null ? ChooseHeader(start) : null);
        FirstLine = source.HasNames ? 1 : rows[first].Line;
        Body = [.. rows.Skip(first).Where(row => source.HasNames
            || (!row.IsComment && row.HasValues && !row.Cells.SequenceEqual(Header?.Cells ?? [])))];
        UsualWidth = _bulk[0].Cells.Length;
        SampledRows = Body.Length;
        Names = ReadNames();
        _kinds = [.. Enumerable.Range(0, Names.Length).Select(column => KindOf(Body, column))];
        ReportSkipped(remarks);
    }

    /// <summary>The rows before the data, the header among them.</summary>
    public List<SampleRow> Above { get; }

    public SampleRow? Header { get; }

    /// <summary>The first rows of data.</summary>
    public SampleRow[] Body { get; private set; }

    /// <summary>How many rows <see cref="Body"/> had.</summary>
    public int SampledRows { get; }

    /// <summary>A line above the data holds a number or a date, so a repeat of it could pass for data.</summary>
    public bool HasDatedTitles { get; }

    /// <summary>The first rows were all that the file has.</summary>
    public bool IsWhole { get; }

    /// <summary>The number of cells in most rows, which may leave off the header's last columns.</summary>
    public int UsualWidth { get; }

    public long FirstLine { get; }

    /// <summary>Each column's name, which may be empty.</summary>
    public string[] Names { get; }

    public CellKind Kind(int column) => column >= 0 && column < _kinds.Length ? _kinds[column] : CellKind.Empty;

    public IEnumerable<string> Cells(int column) => Body.Select(row => row[column]).Where(cell => cell.Length > 0);

    public bool CountsFrom1904 => _source.CountsFrom1904;

    public bool IsUnused(int column) => Names[column].Length == 0 && Kind(column) == CellKind.Empty;

    public bool IsWholeNumbers(int column) =>
        Cells(column).All(cell => NumberText.TryParse(cell, '.', out double value) && double.IsInteger(value));

    /// <summary>The column only numbers the rows, as the index of a pandas frame does.</summary>
    public bool IsIndex(int column)
    {
        bool isUnnamed = Names[column].Length == 0
            ? Header is not null
            : Vocabulary.Key(Names[column]) is "indexlevel0" or "unnamed0";
        return (isUnnamed || Vocabulary.IsLabel(Names[column])) && Kind(column) == CellKind.Number
            && IsWholeNumbers(column)
            && (isUnnamed || (Body.Length > 1 && Cells(column).Distinct().Count() == Body.Length));
    }

    /// <summary>The column that an option gives by its name or its number.</summary>
    public int Find(string given, string purpose)
    {
        NameIndex names = new(Names);
        int column = names.Find(given) is >= 0 and int named ? named
            : int.TryParse(given, out int number) ? number - 1
            : -1;
        return column >= 0 && column < Names.Length ? column
            : throw _source.Error($"it has no column {Wording.Quote(given)} {purpose}.{names.Suggestion(given)}");
    }

    /// <summary>Lets go of the rows of data, of which a year of daily files would hold hundreds of megabytes.</summary>
    public void DropBody() => Body = _bulk = [];

    /// <summary>
    /// The rows of the table proper: those of the width that holds the most values, and dated if many of those are.
    /// </summary>
    private static SampleRow[] Bulk(SampleRow[] valued)
    {
        SampleRow[] usual =
        [
            .. valued.GroupBy(row => row.Cells.Length).MaxBy(width => width.Sum(row => (long)row.Filled * row.Filled))!,
        ];
        int column = usual.SelectMany(row => row.Kinds.Index())
            .Where(cell => cell.Item == CellKind.Date)
            .CountBy(cell => cell.Index)
            .Where(dated => 2 * dated.Value >= usual.Length || (dated.Value > 1 && 4 * dated.Value >= usual.Length))
            .OrderByDescending(dated => dated.Value)
            .ThenBy(dated => dated.Key)
            .Select(dated => dated.Key)
            .FirstOrDefault(-1);
        return column < 0 ? usual : [.. usual.Where(row => row.Kind(column) == CellKind.Date)];
    }

    private static CellKind KindOf(SampleRow[] rows, int column)
    {
        Span<int> counts = stackalloc int[(int)CellKind.Text + 1];
        foreach (SampleRow row in rows)
        {
            counts[(int)row.Kind(column)]++;
        }

        int numbers = counts[(int)CellKind.Number];
        int dates = counts[(int)CellKind.Date];
        int clocks = counts[(int)CellKind.Clock];
        int texts = counts[(int)CellKind.Text];
        return dates > 0 && dates >= numbers + texts + clocks ? CellKind.Date
            : clocks > 0 && clocks >= numbers + texts ? CellKind.Clock
            : numbers > 0 ? CellKind.Number
            : texts > 0 ? CellKind.Text
            : counts[(int)CellKind.Status] > 0 ? CellKind.Status : CellKind.Empty;
    }

    private int FirstDataRow(List<SampleRow> rows, int from, bool mayHaveHeader)
    {
        int time = Array.IndexOf(_kinds, CellKind.Date);
        bool awaitsHeader = mayHaveHeader;
        for (int i = from; i < rows.Count; i++)
        {
            SampleRow row = rows[i];
            bool isUnderHeader = i > 0 && rows[i - 1].Line == row.Line - 1
                && (!awaitsHeader || Vocabulary.IsTime(rows[i - 1][Math.Max(0, time)]));
            if (!row.IsComment
                && (time >= 0 ? IsDatedData(row, time, isUnderHeader) : IsUndatedData(row, rows, awaitsHeader))
                && !(awaitsHeader && IsSetting(rows, i)))
            {
                return i;
            }

            awaitsHeader &= row.IsComment || !CouldBeHeader(row) || _extent <= 2;
        }

        throw _source.Error(
            "it has no rows of data. If the header was not recognised, give its line with --header-row.",
            rows.Count <= LongestBareHeader ? new NoRowsException() : null);
    }

    /// <summary>
    /// A row with readings under the header is data even if its time is spoilt, so that it is reported rather than
    /// dropped.
    /// </summary>
    private bool IsDatedData(SampleRow row, int time, bool isUnderHeader) =>
        row.Kind(time) == CellKind.Date
        || (row.Kinds.Contains(CellKind.Number) && CouldBeHeader(row)
            && (row[time] is [>= '0' and <= '9', ..]
                || (isUnderHeader && (row.Kind(time) != CellKind.Text || row[time].Any(char.IsAsciiDigit)))))
        || (isUnderHeader
            && row.Kinds.Index().Any(cell => cell.Item == CellKind.Date && Kind(cell.Index) == CellKind.Date));

    private bool IsUndatedData(SampleRow row, List<SampleRow> rows, bool awaitsHeader)
    {
        int[] numeric = [.. Enumerable.Range(0, _extent).Where(column => _kinds[column] == CellKind.Number)];
        int numbers = numeric.Count(column => row.Kind(column) == CellKind.Number);
        int words = numeric.Count(column => IsName(row, column, rows));
        if (numbers == 0)
        {
            return words == 0 && numeric.Any(column => row.Kind(column) == CellKind.Status)
                && !row.Cells.Any(Vocabulary.IsUnit) && !IsRule(row);
        }

        // pandas numbers unnamed columns from zero.
        bool isCounting = numbers > 2 && row.Cells
            .SkipWhile(cell => cell.Length == 0)
            .Select((cell, i) => cell == $"{i}")
            .All(matches => matches);
        bool isLabelled = _kinds[0] == CellKind.Text && Vocabulary.IsLabel(row[0]);
        return !awaitsHeader || !(words >= numbers || isCounting || isLabelled || Vocabulary.IsTime(row[0]));
    }

    private static bool IsRule(SampleRow row) =>
        row.Cells.All(cell => cell.Length == 0 || cell is ['-', '-', ..] or ['=', '=', ..]);

    /// <summary>Status text comes again further down. A name does not, except in a repeated header.</summary>
    private static bool IsName(SampleRow row, int column, List<SampleRow> rows) => row.Kind(column) == CellKind.Text
        && !rows.Any(other => other.Line > row.Line && other.HasValues && other[column] == row[column]
            && !other.Cells.SequenceEqual(row.Cells));

    /// <summary>A line such as <c>Start, 2026-03-14</c> above a header that is still to come.</summary>
    private bool IsSetting(List<SampleRow> rows, int index) => rows[index].Filled <= 2 && rows[index].Filled < _extent
        && rows.Skip(index + 1)
            .SkipWhile(row => row.Filled <= 2 && row.Filled < _extent)
            .FirstOrDefault() is { HasValues: false, IsComment: false } next
        && next.Kinds.Count(kind => kind == CellKind.Text) > 2;

    private bool CouldBeHeader(SampleRow row)
    {
        int used = _kinds.Count(kind => kind != CellKind.Empty), dates = _kinds.Count(kind => kind == CellKind.Date);
        bool hasKey = Array.Find(_kinds, kind => kind != CellKind.Empty) != CellKind.Number || row[0].Length == 0;
        return !IsRule(row) && !row[0].StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
            && row.Filled >= Math.Max(1, 0.6 * (used - Math.Max(dates, hasKey ? 1 : 0)))
            && (row.Extent > 1 || _extent == 1) && 2 * row.Extent > _extent;
    }

    private SampleRow? ChooseHeader(int preamble)
    {
        SampleRow[] fitting = [.. Above.Skip(_kinds.Contains(CellKind.Date) ? 0 : preamble)
            .Where(row => CouldBeHeader(row) && !row.Kinds.Contains(CellKind.Date))];
        // Over a column of the rows' numbers, # is a name and starts no comment.
        if (fitting is [.., { Cells: ["#", ..] } numbered] && _source.Separator != ' ' && numbered.Extent >= _extent)
        {
            return numbered;
        }

        SampleRow[] candidates = fitting.Any(row => !row.IsComment) ? [.. fitting.Where(row => !row.IsComment)]
            : [.. fitting.TakeLast(1).Where(row => _extent > 1 && Uncommented(row).Length == _bulk[0].Cells.Length)];
        if (candidates.Length == 0)
        {
            // Names that do not line up with the data are a sign of the wrong separator, not a title.
            return Above is [.., { Filled: > 1, IsComment: false, HasValues: false } last] && !IsRule(last)
                ? last
                : null;
        }

        int key = Math.Max(0, Array.IndexOf(_kinds, CellKind.Date)), fullest = candidates.Max(row => row.Extent);
        return candidates
            .OrderBy(row => 2 * row.Cells.Count(Vocabulary.IsUnit) >= row.Filled && row != candidates[0])
            .ThenBy(row => row.Extent < Math.Min(fullest, _extent) || row[0].EndsWith(':'))
            .ThenByDescending(row => Vocabulary.IsTag(row[key]))
            .ThenByDescending(row => Vocabulary.IsTime(row[key]))
            .ThenBy(row => Above.Count(later => later.Line > row.Line) < Above[^1].Line - row.Line)
            .ThenBy(row => _extent <= 2 ? -row.Line : row.Line)
            .First();
    }

    private string[] Uncommented(SampleRow row) => !row.IsComment || _source.HasNames ? row.Cells
        : row[0] == "#" ? _source.Separator == ' ' ? row.Cells[1..] : row.Cells
        : [row[0].TrimStart('#', '/', '*', ' '), .. row.Cells[1..]];

    private string[] ReadNames()
    {
        int width = _bulk[0].Cells.Length;
        if (Header is null)
        {
            return [.. Enumerable.Repeat("", width)];
        }

        string[] names =
            [.. Uncommented(Header).Select(name => Values.Names.Unguarded(name).ToString().ReplaceLineEndings(" "))];
        if (names.Length == _extent - 1 && _source.Separator is not null)
        {
            // R names no column of row labels, and spaces split a date from its time under one name.
            bool isUnnamedKey = _kinds[0] is CellKind.Text or CellKind.Date
                ? !Vocabulary.IsTime(names[0]) && !Vocabulary.IsLabel(names[0])
                : CountsRows();
            names = _source.Separator == ' ' && Kind(0) == CellKind.Date
                && Kind(1) == CellKind.Clock ? [names[0], "", .. names[1..]]
                : isUnnamedKey && _bulk.All(row => row.Extent == _extent) ? ["", .. names] : names;
        }

        return names;
    }

    private bool CountsRows() => _bulk.Length > 1 && _bulk.Index().All(row => row.Item[0] == $"{row.Index + 1}");

    private void ReportSkipped(Remarks remarks)
    {
        SampleRow[] skipped =
            [.. Above.Where(row => row != Header && !row[0].StartsWith("sep=", StringComparison.OrdinalIgnoreCase))];
        foreach (SampleRow row in skipped
            .Where(row => row.Line > Header?.Line && row.Kinds.Contains(CellKind.Number) && !row.IsComment)
            .Take(3))
        {
            remarks.Warn(
                $"{_source.Place(row.Line)}: skipped {Wording.Quote(string.Join(' ', row.Cells).Trim())}, "
                    + "which has numbers but is not a data row.");
        }

        if (skipped.Length > 0)
        {
            string names = Header is null ? "there is no header" : $"the names are from line {Header.Line}";
            remarks.Note(
                $"{_source.Name}: skipped {Wording.Count(skipped.Length, "line")} of titles, "
                    + $"comments or units; {names} (see --header-row).");
        }
        else if (Header is null)
        {
            remarks.Note(
                $"{_source.Name}: line {FirstLine} is read as data. If it holds the tags' names, "
                    + $"give --header-row {FirstLine}.");
        }
    }
}
