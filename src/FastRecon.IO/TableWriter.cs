using FastRecon.IO.Values;
using FastRecon.IO.Writing;

namespace FastRecon.IO;

/// <summary>
/// Writes a table as CSV, gzipped CSV or Parquet. Numbers read back exactly, text that a spreadsheet would run as a
/// formula gets an apostrophe in CSV, and a repeated column name gets a number. A file appears only on
/// <see cref="Complete"/>.
/// </summary>
public sealed class TableWriter : IDisposable
{
    private readonly TableSchema _schema;
    private readonly ITableSink _sink;
    private readonly OutputFile? _file;
    private readonly bool _isLive;
    private bool _isClosed;

    private TableWriter(
        Stream stream, OutputFile? file, string extension, TableSchema schema, bool isLive, RunOptions? run)
    {
        _isLive = isLive;
        _schema = schema;
        _file = file;
        string[] names = Names.Distinct([schema.KeyName, .. schema.Columns.Select(column => column.Name)]);
        int threads = (run ?? RunOptions.Default).Threads;
        _sink = IsParquet(extension)
            ? new ParquetSink(stream, schema, names, threads)
            : new CsvSink(stream, extension == ".gz", schema, names, threads);
    }

    /// <summary>
    /// Starts a file whose format follows its extension: <c>.csv</c>, <c>.csv.gz</c> or <c>.parquet</c>.
    /// </summary>
    /// <exception cref="InputException">
    /// The file cannot be written, or its extension promises another format.
    /// </exception>
    public static TableWriter Create(string path, TableSchema schema, RunOptions? run = null) =>
        Create(path, schema, isLive: false, run);

    /// <summary>Starts CSV on a stream, which is left open.</summary>
    public static TableWriter Create(Stream stream, TableSchema schema, RunOptions? run = null) =>
        Create(stream, schema, isLive: false, run);

    /// <summary>Writes a row for each row of a block. The cells are copied, and formatted in the background.</summary>
    /// <param name="keys">The block whose times, labels or numbers the rows take.</param>
    /// <param name="values">
    /// The cells of the schema's <see cref="TableSchema.Tags"/>, row-major, with NaN for no value.
    /// </param>
    /// <param name="texts">The cells of its <see cref="TableSchema.TextColumns"/>, row-major.</param>
    public void Write(TableBlock keys, ReadOnlySpan<double> values, ReadOnlySpan<string?> texts = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((int)keys.Schema.Key, (int)_schema.Key, nameof(keys));
        Require.Length(values, keys.Count * _schema.TagCount);
        Require.Length(texts, keys.Count * _schema.TextCount);
        TableBlock block = keys.WithSameKeys(_schema, 0, keys.Count);
        values.CopyTo(block.Values);
        texts.CopyTo(block.Texts);
        Take(block);
    }

    /// <summary>Writes what is left, and gives the file its name.</summary>
    public void Complete()
    {
        _sink.Finish();
        _file?.Commit();
        _isClosed = true;
    }

    /// <summary>Without <see cref="Complete"/>, discards the file and leaves any earlier one as it was.</summary>
    public void Dispose()
    {
        _isClosed = true;
        _sink.Dispose();
        _file?.Dispose();
    }

    internal static void CheckExtension(string path) => Require.That(
        Path.GetExtension(path)
            .ToLowerInvariant() is "" or ".csv" or ".txt" or ".out" or ".tmp" or ".gz" or ".parquet" or ".pq",
        $"{path}: tables are written as .csv, .csv.gz or .parquet, not as {Path.GetExtension(path)}.");

    /// <summary>Writes a block of this table's schema without copying it. The caller must not touch it again.</summary>
    internal void Take(TableBlock block)
    {
        _sink.Write(block);
        if (_isLive)
        {
            _sink.Flush();
        }
    }

    /// <summary>Whether a file can be read, and added to, at any of its lines.</summary>
    internal static bool IsPlainText(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is not ".gz" and string extension && !IsParquet(extension);

    /// <summary>Returns when the rows that a live table has taken would survive a loss of power.</summary>
    internal void FlushToDisk()
    {
        if (!_isClosed)
        {
            _file?.Output.FlushToDisk();
        }
    }

    /// <summary>
    /// Live CSV is written under its own name, after any bytes that are <paramref name="kept"/> of an earlier file, and
    /// each block is out when its call returns.
    /// </summary>
    internal static TableWriter Create(string path, TableSchema schema, bool isLive, RunOptions? run, long kept = 0)
    {
        CheckExtension(path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        OutputFile file = new(path, isInPlace: isLive && !IsParquet(extension), kept);
        try
        {
            TableWriter writer = new(file.Stream, file, extension, schema, isLive, run);
            if (kept > 0)
            {
                ((CsvSink)writer._sink).OmitHeader();
            }

            return writer;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    internal static TableWriter Create(Stream stream, TableSchema schema, bool isLive, RunOptions? run) =>
        new(stream, null, ".csv", schema, isLive, run);

    private static bool IsParquet(string extension) => extension is ".parquet" or ".pq";
}
