namespace FastRecon.Simulations;

/// <summary>Row-major readings with the names of their columns.</summary>
public sealed record Table(string[] Tags, double[] Values)
{
    public int Columns => Tags.Length;

    public int Rows => Values.Length / Tags.Length;

    public ref double this[int row, int column] => ref Values[(row * Columns) + column];

    public static string[] NumberedTags(int count) => [.. Enumerable.Range(0, count).Select(j => $"T{j}")];

    public static Table Of(IEnumerable<double[]> rows, string[]? tags = null)
    {
        double[][] all = [.. rows];
        return new(tags ?? NumberedTags(all[0].Length), [.. all.SelectMany(row => row)]);
    }

    public double[] Row(int row) => Values[(row * Columns)..((row + 1) * Columns)];

    public double[][] ToRows() => [.. Enumerable.Range(0, Rows).Select(Row)];

    public double[] Column(int column) => [.. Enumerable.Range(0, Rows).Select(row => this[row, column])];

    public Table Copy() => new(Tags, [.. Values]);

    /// <summary>The table with each cell replaced by a function of its row, its column and its value.</summary>
    public Table Change(Func<int, int, double, double> cell) =>
        new(Tags, [.. Values.Select((value, at) => cell(at / Columns, at % Columns, value))]);

    public Table Where(Func<int, bool> keepRow) => Of(Enumerable.Range(0, Rows).Where(keepRow).Select(Row), Tags);

    /// <summary>The kept columns get new, numbered names.</summary>
    public Table KeepColumns(Func<int, bool> keep)
    {
        int[] kept = [.. Enumerable.Range(0, Columns).Where(keep)];
        return Of(Enumerable.Range(0, Rows).Select(row => kept.Select(j => this[row, j]).ToArray()));
    }

    public static Table SideBySide(IReadOnlyList<Table> tables) =>
        Of(Enumerable.Range(0, tables.Min(table => table.Rows))
            .Select(row => tables.SelectMany(table => table.Row(row)).ToArray()));

    public Table WithColumn(string tag, Func<int, double> value) =>
        Of(Enumerable.Range(0, Rows).Select(row => (double[])[.. Row(row), value(row)]), [.. Tags, tag]);

    /// <summary>The standard deviation of a column's readings.</summary>
    public double Spread(int column)
    {
        double[] readings = [.. Column(column).Where(double.IsFinite)];
        double mean = readings.DefaultIfEmpty().Average();
        return Math.Sqrt(readings.Select(x => (x - mean) * (x - mean)).DefaultIfEmpty().Average());
    }
}
