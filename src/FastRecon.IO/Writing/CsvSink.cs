using System.IO.Compression;

namespace FastRecon.IO.Writing;

/// <summary>Writes CSV. Blocks are formatted on other threads while the caller computes the next.</summary>
internal sealed class CsvSink : ITableSink
{
    private readonly Stream _stream;
    private readonly GZipStream? _gzip;
    private readonly OrderedTasks<CsvText> _formatting;
    private readonly (bool IsText, int First, int Count)[] _runs;
    private CsvText? _header;

    public CsvSink(Stream stream, bool compresses, TableSchema schema, string[] names, int threads)
    {
        _gzip = compresses ? new(stream, new ZLibCompressionOptions { CompressionLevel = 2 }, leaveOpen: true) : null;
        _stream = _gzip ?? stream;
        _formatting = new(threads);
        _header = CsvText.Header(names);
        List<(bool IsText, int First, int Count)> runs = [];
        int numbers = 0, texts = 0;
        foreach (TableColumn column in schema.Columns)
        {
            int position = column.IsText ? texts++ : numbers++;
            if (runs is [.., var last] && last.IsText == column.IsText)
            {
                runs[^1] = last with { Count = last.Count + 1 };
            }
            else
            {
                runs.Add((column.IsText, position, 1));
            }
        }

        _runs = [.. runs];
    }

    /// <summary>For a file that has its header already.</summary>
    public void OmitHeader() => _header = null;

    public void Write(TableBlock block)
    {
        _formatting.Add(() =>
        {
            CsvText text = CsvText.Rows(block, _runs);
            block.Release();
            return text;
        });
        if (_formatting.IsFull)
        {
            WriteOldest();
        }
    }

    public void Flush()
    {
        WriteHeader();
        while (!_formatting.IsEmpty)
        {
            WriteOldest();
        }

        _stream.Flush();
    }

    public void Finish()
    {
        Flush();
        _gzip?.Dispose();
    }

    public void Dispose()
    {
        _formatting.Dispose();
        try
        {
            _gzip?.Dispose();
        }
        catch (IOException)
        {
            // The output is being abandoned, and the failure that caused that is the one to report.
        }
    }

    /// <summary>The header waits for the first rows, so that an early failure prints no table at all.</summary>
    private void WriteHeader()
    {
        _header?.MoveTo(_stream);
        _header = null;
    }

    private void WriteOldest()
    {
        WriteHeader();
        _formatting.Take().MoveTo(_stream);
    }
}
