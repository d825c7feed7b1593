namespace FastRecon.IO.Series;

/// <summary>
/// A series under the columns of an earlier one, followed by any new ones. What it lacks has no samples.
/// </summary>
internal sealed class WidenedSeries(IRowSeries source, TableSchema earlier) : IRowSeries
{
    public TableSchema Schema { get; } = earlier.WithColumns(
        earlier.Columns.UnionBy(source.Schema.Columns, column => column.Name, StringComparer.OrdinalIgnoreCase));

    /// <summary>Takes the block over, and gives its rows under these columns.</summary>
    public static TableBlock Widen(TableBlock block, TableSchema schema)
    {
        if (block.Schema.Columns.SequenceEqual(schema.Columns))
        {
            return block;
        }

        int[] tags = new NameIndex(block.Schema.Tags).FindAll(schema.Tags);
        int[] texts = new NameIndex(block.Schema.TextColumns).FindAll(schema.TextColumns);
        TableBlock wide = block.WithSameKeys(schema, 0, block.Count);
        for (int row = 0; row < block.Count; row++)
        {
            Gather(block.Row(row), tags, wide.Row(row), TableBlock.Absent);
            Gather(block.TextRow(row), texts, wide.TextRow(row), lacking: null);
        }

        block.Release();
        return wide;
    }

    public IEnumerable<TableBlock> Read(Pass pass) => source.Read(pass).Select(block => Widen(block, Schema));

    private static void Gather<T>(ReadOnlySpan<T> cells, int[] positions, Span<T> gathered, T lacking)
    {
        for (int j = 0; j < gathered.Length; j++)
        {
            gathered[j] = positions[j] < 0 ? lacking : cells[positions[j]];
        }
    }
}
