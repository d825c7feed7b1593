using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>One sheet of an xlsx or xls workbook.</summary>
internal sealed class WorkbookSource : CellSource
{
    private const string Format = "an Excel workbook";
    private const int ChunkCells = 1 << 15, RowsJudged = 200;
    private static readonly DateTime DayZeroOf1904 = new(1904, 1, 1);
    private readonly InputFile _file;
    private readonly int _sheet;
    private readonly WorkbookMarkup _markup;
    private readonly int[] _swapped = [];

    public WorkbookSource(InputFile file, bool isZip, string? sheet, Remarks remarks)
        : base(file.Name)
    {
        _file = file;
        if (isZip && Decode(Format, UnpackedBytes) > Limits.WorkbookBytes)
        {
            throw Error(
                $"the workbook unpacks to more than the limit of {Limits.WorkbookBytes >> 30} GB. Export it as CSV.");
        }

        List<(string Name, int Numbers)> sheets = Decode(Format, ListSheets);
        string names = Wording.List(sheets.Select(found => Wording.Quote(found.Name)));
        // A cover sheet may come first, and hold a date or a few totals.
        int most = sheets.Select(found => found.Numbers).DefaultIfEmpty().Max();
        _sheet = sheet is null
            ? sheets.FindIndex(found => 4 * found.Numbers >= most)
            : new NameIndex(sheets.Select(found => found.Name)).Find(sheet);
        _sheet = _sheet < 0 && int.TryParse(sheet, out int number) && number <= sheets.Count ? number - 1 : _sheet;
        if (_sheet < 0)
        {
            throw Error(sheet is null
                ? "the workbook has no sheets."
                : $"it has no sheet {Wording.Quote(sheet)}. Its sheets are {names}.");
        }

        if (sheet is null && sheets.Count(found => found.Numbers > 0) > 1)
        {
            remarks.Warn(
                $"{Name}: of the sheets {names}, only {Wording.Quote(sheets[_sheet].Name)} was read. "
                    + "Choose another with --sheet.");
        }

        _markup = isZip ? Decode(Format, () => ReadMarkup(sheets[_sheet].Name)) : new();
        if (_markup.Uncalculated is string address)
        {
            string cause = $"its formulas, first in {Wording.Printable(address)}, were never calculated, "
                + "so their cells "
                + "hold no true values. Open the workbook in a spreadsheet and save it.";
            remarks.Warn(sheets[_sheet].Numbers > 0 ? $"{Name}: {cause}" : throw Error(cause));
        }

        _swapped = FindSwapped();
        if (_swapped.Length > 0)
        {
            remarks.Warn($"{Name}: the dates in column {_swapped[0] + 1} jump by months, as when Excel swaps day and "
                + "month on import. They were swapped back.");
        }
    }

    public override bool CountsFrom1904 => _markup.CountsFrom1904;

    public override IEnumerable<CellRows> Chunks()
    {
        using Stream stream = _file.Open();
        using IExcelDataReader reader = Decode(Format, () => Open(stream, _sheet));
        for (long line = 1;
            Decode(Format, () => ReadRows(reader, ChunkCells / Math.Max(1, reader.FieldCount))) is { Count: > 0 } rows;
            line += rows.Count)
        {
            rows.ForEach(Mend);
            yield return new ObjectRows(rows, line)
            {
                ExpectedRows = rows.Count,
                Progress = Math.Min(1, (line + rows.Count) / (reader.RowCount + 1.0)),
            };
        }
    }

    private static IExcelDataReader Open(Stream stream, int sheet)
    {
        // The configuration's constructor needs the code pages, which asking for this one registers.
        Encoding western = TextEncodings.Western;
        IExcelDataReader reader = ExcelReaderFactory.CreateReader(stream, new() { FallbackEncoding = western });
        for (int skipped = 0; skipped < sheet; skipped++)
        {
            reader.NextResult();
        }

        return reader;
    }

    private static List<object?[]> ReadRows(IExcelDataReader reader, int most)
    {
        List<object?[]> rows = [];
        while (rows.Count <= most && reader.Read())
        {
            object?[] cells = new object?[reader.FieldCount];
            for (int column = 0; column < cells.Length; column++)
            {
                cells[column] = reader.GetValue(column)
                    ?? reader.GetCellError(column) switch { null => null, CellError.NA => "#N/A", _ => "#VALUE!" };
            }

            rows.Add(cells);
        }

        return rows;
    }

    private void Mend(object?[] cells)
    {
        for (int column = 0; column < cells.Length; column++)
        {
            // A cell in ISO 8601 comes with this machine's offset, where a spreadsheet's times have none.
            if ((cells[column] is DateTimeOffset written ? written.DateTime : cells[column]) is DateTime time)
            {
                // A time of day alone is stored on the calendar's day zero.
                bool isClock = time.Year == 1899 || time.Date == DayZeroOf1904 || _markup.ClockColumns.Contains(column);
                cells[column] = isClock ? time.TimeOfDay
                    : _swapped.Contains(column) && time.Day <= 12 ? SwappedDates.Swap(time)
                    : time;
            }
        }
    }

    /// <summary>Reads on only while some column's stored dates could all have been swapped.</summary>
    private int[] FindSwapped()
    {
        using Stream stream = _file.Open();
        using IExcelDataReader reader = Decode(Format, () => Open(stream, _sheet));
        Dictionary<int, SwappedDates> columns = [];
        while (Decode(Format, () => ReadRows(reader, RowsJudged)) is { Count: > 0 } rows)
        {
            rows.ForEach(Mend);
            foreach ((int column, object? cell) in rows.SelectMany(row => row.Index()))
            {
                if (cell is DateTime
                    || (cell is string text && DateText.TryParse(text, out DateText date) && !date.IsFixed))
                {
                    columns.TryAdd(column, new());
                    columns[column].Add(cell);
                }
            }

            if (columns.Values.All(dates => dates.IsRuledOut))
            {
                break;
            }
        }

        return [.. columns.Where(column => column.Value.IsProven).Select(column => column.Key)];
    }

    private WorkbookMarkup ReadMarkup(string sheet)
    {
        using ZipArchive archive = new(_file.Open());
        return new(archive, sheet);
    }

    private double UnpackedBytes()
    {
        using ZipArchive archive = new(_file.Open());
        return archive.Entries.Any(entry => entry.FullName.Contains("workbook.", StringComparison.OrdinalIgnoreCase))
            ? archive.Entries.Sum(entry => (double)entry.Length)
            : throw Error("it is a zip archive but not an Excel workbook. Unpack it, or save it as xlsx or CSV.");
    }

    private List<(string Name, int Numbers)> ListSheets()
    {
        using Stream stream = _file.Open();
        using IExcelDataReader reader = Open(stream, 0);
        List<(string, int)> sheets = [];
        for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
        {
            IEnumerable<object?> cells = reader.VisibleState is null or "visible"
                ? ReadRows(reader, RowsJudged).SelectMany(row => row)
                : [];
            sheets.Add((reader.Name, cells.Count(cell => NumberText.IsNumber(ObjectRows.Spell(cell)))));
        }

        return sheets;
    }
}
