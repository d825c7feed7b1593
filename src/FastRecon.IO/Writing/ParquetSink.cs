using FastRecon.IO.Pages;

namespace FastRecon.IO.Writing;

/// <summary>
/// Writes Parquet, with null for a missing value. Pages are packed on other threads while the caller computes.
/// </summary>
internal sealed class ParquetSink : ITableSink
{
    // A row group waits in memory until it is whole, and other programs read small ones slowly.
    private const int GroupCells = 1 << 21;

    // A page should be long enough for its readings to repeat, unless the table is so wide that memory forbids it.
    private const int PageRows = 6000, MostBatchCells = 1 << 19, BufferBytes = 1 << 18;
    private readonly BufferedStream _stream;
    private readonly TableSchema _schema;
    private readonly ParquetFooter _footer;
    private readonly OrderedTasks<PageSet> _packing;
    private readonly List<PageSet> _group = [];
    private readonly Stack<PageSet> _spare = new();
    private readonly int _columns;
    private List<TableBlock> _batch = [];
    private long _batchRows, _groupRows, _position = ParquetFooter.Magic.Length;

    public ParquetSink(Stream stream, TableSchema schema, string[] names, int threads)
    {
        _stream = new(stream, BufferBytes);
        _schema = schema;
        _footer = new(schema, names);
        _packing = new(threads);
        _columns = names.Length;
        _stream.Write(ParquetFooter.Magic);
    }

    public void Write(TableBlock block)
    {
        _batch.Add(block);
        _batchRows += block.Count;
        if (_batchRows >= PageRows || _batchRows * _columns >= MostBatchCells)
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
        if (_batchRows > 0)
        {
            StartBatch();
        }

        while (!_packing.IsEmpty)
        {
            TakeOldest();
        }

        WriteGroup();
        _footer.WriteTo(_stream);
        _stream.Flush();
    }

    /// <summary>The stream is the caller's, and what is left in the buffer is not wanted.</summary>
    public void Dispose() => _packing.Dispose();

    private void StartBatch()
    {
        List<TableBlock> blocks = _batch;
        PageSet pages = _spare.TryPop(out PageSet? used) ? used : new(_schema);
        _batch = [];
        _batchRows = 0;
        _packing.Add(() => pages.Fill(blocks));
        if (_packing.IsFull)
        {
            TakeOldest();
        }
    }

    private void TakeOldest()
    {
        _group.Add(_packing.Take());
        _groupRows += _group[^1].Rows;
        if (_groupRows * _columns >= GroupCells)
        {
            WriteGroup();
        }
    }

    private void WriteGroup()
    {
        if (_group.Count == 0)
        {
            return;
        }

        ChunkPlace[] chunks = new ChunkPlace[_columns];
        for (int column = 0; column < chunks.Length; column++)
        {
            long start = _position, size = 0;
            foreach (PageSet pages in _group)
            {
                _stream.Write(pages.Page(column));
                _position += pages.Page(column).Length;
                size += pages.Size(column);
            }

            chunks[column] = new(start, size, _position - start);
        }

        _footer.AddGroup(
            _groupRows, chunks, (_group.Min(pages => pages.Keys.Least), _group.Max(pages => pages.Keys.Most)));
        _group.ForEach(_spare.Push);
        _group.Clear();
        _groupRows = 0;
    }
}
