using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using FastRecon.IO.Values;
using ParquetSharp;

namespace FastRecon.IO.Writing;

/// <summary>Writes Parquet, with null for a missing value. Blocks are encoded while the caller computes the next.</summary>
internal sealed class ParquetSink : ITableSink
{
    // A row group waits in memory until it is whole, and other programs read small ones slowly.
    private const int GroupCells = 1 << 21, BatchCells = 1 << 17;

    // Eight doubles fill a cache line, so neighbouring tags are taken from the rows together.
    private const int Bundle = 8;
    private readonly OutputStream _stream;
    private readonly TableSchema _schema;
    private readonly ParquetFileWriter _writer;
    private readonly OrderedTasks<int> _encoding;
    private readonly int[] _tagColumns, _textColumns;
    private readonly int _threads;
    private List<TableBlock> _batch = [];
    private RowGroupWriter? _group;
    private ColumnWriter[] _columns = [];
    private long _batchCells, _groupCells;

    public ParquetSink(OutputStream stream, TableSchema schema, string[] names, int threads)
    {
        _stream = stream;
        _schema = schema;
        _threads = threads;
        _encoding = new(threads);
        ILookup<bool, int> positions = schema.Columns.Index().ToLookup(one => one.Item.IsText, one => one.Index + 1);
        _tagColumns = [.. positions[false]];
        _textColumns = [.. positions[true]];
        _writer = Guarded(() => Create(names));
    }

    public void Write(TableBlock block)
    {
        _batch.Add(block);
        _batchCells += (long)block.Count * (1 + _schema.Columns.Count);
        if (2 * _batchCells >= BatchCells)
        {
            StartBatch();
        }
    }

    /// <summary>A Parquet file cannot be read before its end, so there is no use in hurrying.</summary>
    public void Flush()
    {
    }

    public void Finish()
    {
        StartBatch();
        _encoding.Take();
        Guarded(() =>
        {
            CloseGroup();
            _writer.Close();
            return 0;
        });
    }

    public void Dispose()
    {
        _encoding.Dispose();
        _stream.Abandon();
        _writer.Dispose();
    }

    private static void WriteTexts(ColumnWriter column, string?[] texts)
    {
        // Disposing of the logical writer would close the column, which the next batch needs.
        LogicalColumnWriter<string?> writer = column.LogicalWriter<string?>();
        writer.WriteBatch(texts);
    }

    /// <summary>Copies some tags of a block, each to a stretch of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(TableBlock block, int firstTag, int tags, Span<double> columns)
    {
        int rows = block.Count, width = block.Schema.TagCount;
        ReadOnlySpan<double> values = block.Values;
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<double> some = values.Slice((row * width) + firstTag, tags);
            for (int j = 0; j < some.Length; j++)
            {
                columns[(j * rows) + row] = some[j];
            }
        }
    }

    /// <summary>Moves the readings to the front, and marks the rows that have one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(Span<double> cells, Span<short> levels)
    {
        levels.Fill(1);
        int count = System.Numerics.Tensors.TensorPrimitives.IsNaNAny<double>(cells) ? 0 : cells.Length;
        for (int row = count; row < cells.Length; row++)
        {
            double value = cells[row];
            levels[row] = (short)(double.IsNaN(value) ? 0 : 1);
            cells[count] = value;
            count += levels[row];
        }
    }

    private ParquetFileWriter Create(string[] names)
    {
        using LogicalType time = LogicalType.Timestamp(_schema.HasOffsets, TimeUnit.Micros);
        Column key = _schema.Key switch
        {
            RowKey.Time => new Column<DateTime>(names[0], time),
            RowKey.Label => new Column<string>(names[0]),
            _ => new Column<long>(names[0]),
        };
        IEnumerable<Column> rest = _schema.Columns.Select(
            (column, i) => new Column(column.IsText ? typeof(string) : typeof(double?), names[i + 1]));

        // Readings seldom repeat and are seldom searched, so a dictionary and their extremes only cost time.
        using WriterPropertiesBuilder choices = new();
        choices.Compression(Compression.Snappy).DisableDictionary().DisableStatistics().EnableStatistics(names[0]);
        Array.ForEach(_textColumns, column => choices.EnableDictionary(names[column]));
        using WriterProperties properties = choices.Build();
        return new(_stream, [key, .. rest], null, properties, null, leaveOpen: true);
    }

    /// <summary>The library passes on only the text of a failure to write, so the stream keeps the failure itself.</summary>
    private T Guarded<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (ParquetException) when (_stream.Failure is IOException failure)
        {
            ExceptionDispatchInfo.Throw(failure);
            throw;
        }
    }

    private void StartBatch()
    {
        if (!_encoding.IsEmpty)
        {
            _encoding.Take();
        }

        List<TableBlock> blocks = _batch;
        _batch = [];
        _batchCells = 0;
        _encoding.Add(() => Guarded(() => Encode(blocks)));
    }

    private int Encode(List<TableBlock> blocks)
    {
        foreach (TableBlock block in blocks.Where(block => block.Count > 0))
        {
            if (_group is null)
            {
                _group = _writer.AppendBufferedRowGroup();
                _columns = [.. Enumerable.Range(0, 1 + _schema.Columns.Count).Select(_group.Column)];
            }

            int bundles = (_schema.TagCount + Bundle - 1) / Bundle;
            Workers.For(bundles + 1, _threads, job =>
            {
                if (job < bundles)
                {
                    WriteTags(block, job);
                }
                else
                {
                    WriteRest(block);
                }
            });
            _groupCells += (long)block.Count * _columns.Length;
            block.Release();
            if (_groupCells >= GroupCells)
            {
                CloseGroup();
            }
        }

        return blocks.Count;
    }

    private void CloseGroup()
    {
        _group?.Close();
        _group = null;
        _groupCells = 0;
    }

    private void WriteTags(TableBlock block, int bundle)
    {
        int first = bundle * Bundle, tags = Math.Min(Bundle, _schema.TagCount - first), rows = block.Count;
        double[] columns = ArrayPool<double>.Shared.Rent(tags * rows);
        short[] levels = ArrayPool<short>.Shared.Rent(rows);
        Transpose(block, first, tags, columns);
        for (int j = 0; j < tags; j++)
        {
            Span<double> cells = columns.AsSpan(j * rows, rows);
            Pack(cells, levels.AsSpan(0, rows));
            ((ColumnWriter<double>)_columns[_tagColumns[first + j]]).WriteBatch(rows, levels, [], cells);
        }

        ArrayPool<double>.Shared.Return(columns);
        ArrayPool<short>.Shared.Return(levels);
    }

    private void WriteRest(TableBlock block)
    {
        IEnumerable<int> rows = Enumerable.Range(0, block.Count);
        if (_schema.Key == RowKey.Label)
        {
            WriteTexts(_columns[0], block.Labels.ToArray());
        }
        else
        {
            ((ColumnWriter<long>)_columns[0]).WriteBatch([.. rows.Select(row => Key(block, row))]);
        }

        for (int j = 0; j < _textColumns.Length; j++)
        {
            WriteTexts(_columns[_textColumns[j]], [.. rows.Select(row => block.TextRow(row)[j])]);
        }
    }

    private long Key(TableBlock block, int row) => _schema.Key == RowKey.Time
        ? (block.Times[row].Ticks - Stamp.UnixEpoch) / TimeSpan.TicksPerMicrosecond
        : block.FirstRow + row;
}
