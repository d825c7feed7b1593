using System.Buffers;
using Parquet;
using Parquet.Schema;

namespace FastRecon.IO.Writing;

/// <summary>Writes Parquet, with null for a missing value. One row group is encoded while the next is gathered.</summary>
internal sealed class ParquetSink : ITableSink
{
    private const int GroupCells = 1 << 20;
    private readonly TableSchema _schema;
    private readonly DataField[] _fields;
    private readonly ParquetWriter _writer;
    private readonly OrderedTasks<int> _encoding;
    private List<TableBlock> _blocks = [];
    private long _cells;

    public ParquetSink(Stream stream, TableSchema schema, string[] names, int threads)
    {
        DataField key = schema.Key switch
        {
            RowKey.Time => new DateTimeDataField(names[0], DateTimeFormat.Timestamp, schema.HasOffsets, DateTimeTimeUnit.Micros, isNullable: false),
            RowKey.Label => new DataField<string>(names[0]),
            _ => new DataField<long>(names[0]),
        };
        _fields = [key, .. schema.Columns.Select((column, i) => new DataField(names[i + 1], column.IsText ? typeof(string) : typeof(double?)))];
        (_schema, _encoding) = (schema, new(threads));
        _writer = ParquetWriter.CreateAsync(new ParquetSchema(_fields), stream).GetAwaiter().GetResult();
    }

    public void Write(TableBlock block)
    {
        _blocks.Add(block);
        if ((_cells += (long)block.Count * _fields.Length) >= GroupCells)
        {
            StartGroup();
        }
    }

    public void Finish()
    {
        StartGroup();
        _encoding.Take();
        _writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    public void Dispose() => _encoding.Dispose();

    private static T[] Gather<T>(List<TableBlock> blocks, T[] cells, Func<TableBlock, int, T> cell)
    {
        int at = 0;
        foreach (TableBlock block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                cells[at++] = cell(block, row);
            }
        }

        return cells;
    }

    private static async Task WriteColumn<T>(ParquetRowGroupWriter group, DataField field, List<TableBlock> blocks, Func<TableBlock, int, T> cell)
        where T : struct
    {
        int rows = blocks.Sum(block => block.Count);
        T[] cells = Gather(blocks, ArrayPool<T>.Shared.Rent(rows), cell);
        await group.WriteAsync<T>(field, new ReadOnlyMemory<T>(cells, 0, rows)).ConfigureAwait(false);
        ArrayPool<T>.Shared.Return(cells);
    }

    private void StartGroup()
    {
        if (!_encoding.IsEmpty)
        {
            _encoding.Take();
        }

        List<TableBlock> blocks = _blocks;
        (_blocks, _cells) = ([], 0);
        _encoding.Add(() => blocks.Count == 0 ? 0 : WriteGroup(blocks).GetAwaiter().GetResult());
    }

    private async Task<int> WriteGroup(List<TableBlock> blocks)
    {
        int rows = blocks.Sum(block => block.Count), numbers = 0, texts = 0;
        using ParquetRowGroupWriter group = _writer.CreateRowGroup();
        await (_schema.Key switch
        {
            RowKey.Time => WriteColumn(group, _fields[0], blocks, (block, row) => DateTime.SpecifyKind(block.Times[row], DateTimeKind.Utc)),
            RowKey.Label => group.WriteAsync(_fields[0], Gather(blocks, new string?[rows], (block, row) => block.Labels[row])),
            _ => WriteColumn(group, _fields[0], blocks, (block, row) => block.FirstRow + row),
        }).ConfigureAwait(false);

        double?[] values = ArrayPool<double?>.Shared.Rent(rows);
        foreach ((TableColumn column, DataField field) in _schema.Columns.Zip(_fields.Skip(1)))
        {
            int j = column.IsText ? texts++ : numbers++;
            await (column.IsText
                ? group.WriteAsync(field, Gather(blocks, new string?[rows], (block, row) => block.TextRow(row)[j]))
                : group.WriteAsync<double>(field, new ReadOnlyMemory<double?>(Gather(blocks, values, Reading), 0, rows))).ConfigureAwait(false);

            double? Reading(TableBlock block, int row) => double.IsNaN(block.Row(row)[j]) ? null : block.Row(row)[j];
        }

        ArrayPool<double?>.Shared.Return(values);
        blocks.ForEach(block => block.Release());
        return rows;
    }
}
