namespace FastRecon.IO.Cells;

/// <summary>A file with a row for each tag, turned over in memory.</summary>
internal sealed class TransposedSource : CellSource
{
    private readonly object?[][] _rows;

    public TransposedSource(CellSource source)
        : base($"{source.Name} (transposed)")
    {
        List<object?[]> lines = [];
        long cells = 0;
        foreach (CellRows row in source.Rows().Where(row => !row.IsBlankFrom(1) && row[0] is not ['#', ' ', ..]))
        {
            if (lines.Count > 0 && row.Count != lines[0].Length)
            {
                throw source.Error(
                    row.Line,
                    $"it has {row.Count} cells and the first row has {lines[0].Length}, "
                        + "so the table cannot be transposed.");
            }

            if ((cells += row.Count) > Limits.TransposedCells)
            {
                throw source.Error(
                    $"it has more than the {Limits.TransposedCells / 1_000_000} million cells that can be transposed.");
            }

            lines.Add([.. row.ToStrings()
                .Select((text, column) => double.IsNaN(row.Stored(column)) ? text : (object)row.Stored(column))]);
        }

        _rows = [.. Enumerable.Range(0, lines.FirstOrDefault()?.Length ?? 0)
            .Select(column => lines.Select(line => line[column]).ToArray())];
    }

    public override IEnumerable<CellRows> Chunks() =>
        [new ObjectRows(_rows, 1) { ExpectedRows = _rows.Length, Progress = 1 }];
}
