using FastRecon.IO.Pages;
using FastRecon.IO.Values;
using ParquetSharp;

namespace FastRecon.IO.Cells;

/// <summary>A Parquet file, read a page of each column at a time. Its first row is the columns' names.</summary>
internal sealed class ParquetSource(InputFile file, Remarks remarks) : CellSource(file.Name)
{
    private const string Format = "a Parquet file";

    // Each column reads ahead by this much, where otherwise a whole row group would be loaded.
    private const int BufferBytes = 1 << 16;
    private string[] _indexColumns = [];

    public override bool HasNames => true;

    public override IReadOnlyList<string> IndexColumns => _indexColumns;

    public override IEnumerable<CellRows> Chunks() => Chunks(threads: 1);

    public override IEnumerable<CellRows> Chunks(int threads)
    {
        using ParquetFileReader reader = Decode(Format, Open);
        Field[] fields = Decode(Format, () => UsableFields(reader.FileMetaData));
        yield return new ObjectRows([[.. fields.Select(field => string.Join('.', field.Path))]], 0);

        using InputFile.Window bytes = file.Open();
        List<long[]> starts = Decode(Format, () => ParquetFooter.ReadStarts(bytes));
        long line = 1, total = reader.FileMetaData.NumRows;
        for (int index = 0; index < reader.FileMetaData.NumRowGroups; index++)
        {
            using RowGroup group = Decode(Format, () => new RowGroup(reader.RowGroup(index), fields));
            for (long left = Decode(Format, () => group.Open(bytes, starts[index])); left > 0;)
            {
                int rows = (int)Math.Min(left, TypedRows.UsualRows(fields.Length));
                TypedColumn[] columns = Decode(Format, () => group.Read(rows, threads));
                yield return new TypedRows(columns, rows, line) { Progress = (line + rows) / (total + 1.0) };
                line += rows;
                left -= rows;
            }
        }
    }

    private ParquetFileReader Open()
    {
        using ReaderProperties properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnableBufferedStream();
        properties.BufferSize = BufferBytes;
        properties.EnablePageChecksumVerification();
        return file.Path is string path ? new(path, properties) : new(file.Open(), properties, leaveOpen: false);
    }

    private Field[] UsableFields(FileMetaData about)
    {
        if (about.NumColumns > Limits.Columns)
        {
            throw Error($"it has more than the limit of {Wording.Count(Limits.Columns, "column")}.");
        }

        PandasNotes pandas = new(about.KeyValueMetadata.GetValueOrDefault("pandas"));
        _indexColumns = pandas.IndexColumns;
        List<Field> usable = [];
        for (int index = 0; index < about.NumColumns; index++)
        {
            ColumnDescriptor column = about.Schema.Column(index);
            string[] path = column.Path.ToDotVector();
            if (ParquetDecoder.For(column, pandas.PeriodStart(path[0])) is ParquetDecoder decoder)
            {
                usable.Add(new(index, path, decoder, column.MaxDefinitionLevel));
            }
        }

        // Beside plain columns of readings, a struct describes them. Beside no more than a time, it holds them.
        if (usable.Count(field => field.Path.Length == 1) > 1)
        {
            usable.RemoveAll(field => field.Path.Length > 1);
        }

        string[] unusable = [.. Enumerable.Range(0, about.NumColumns).Except(usable.Select(field => field.Index))
            .Select(index => about.Schema.Column(index).Path.ToDotVector()[0])];
        string names = Wording.List(unusable.Distinct());
        if (usable.Count == 0)
        {
            throw Error($"all of its columns are lists, maps or binary: {names}. Write each tag as a plain column.");
        }

        if (unusable.Length > 0)
        {
            remarks.Warn($"{Name}: left out columns that hold neither numbers, times nor text: {names}.");
        }

        return [.. usable];
    }

    private sealed record Field(int Index, string[] Path, ParquetDecoder Decoder, int NullLevels);

    /// <summary>Whatever of the library is left to the collector would call back into a stream that has gone.</summary>
    private sealed class RowGroup(RowGroupReader group, Field[] fields) : IDisposable
    {
        private readonly ColumnReader?[] _readers = new ColumnReader[fields.Length];
        private readonly DoublePages?[] _pages = new DoublePages[fields.Length];

        /// <summary>Returns the number of rows.</summary>
        public long Open(InputFile.Window bytes, long[] starts)
        {
            foreach ((int j, Field field) in fields.Index())
            {
                using ColumnChunkMetaData chunk = group.MetaData.GetColumnChunkMetaData(field.Index);
                bool isUsual = chunk is { Type: PhysicalType.Double, Compression: Compression.Snappy, NumValues: > 0 }
                    && field is { Decoder.IsOfDoubles: true, NullLevels: <= 1 }
                    && Array.TrueForAll(chunk.Encodings, IsUsual);
                _pages[j] = isUsual ? DoublePages.TryOpen(bytes, starts[field.Index], field.NullLevels == 1) : null;
                _readers[j] = _pages[j] is null ? group.Column(field.Index) : null;
            }

            return group.MetaData.NumRows;
        }

        public TypedColumn[] Read(int rows, int threads)
        {
            TypedColumn[] columns = new TypedColumn[fields.Length];
            Workers.For(fields.Length, threads,
                j => columns[j] = _pages[j]?.Read(rows) ?? fields[j].Decoder.Read(_readers[j]!, rows));
            return columns;
        }

        public void Dispose()
        {
            Array.ForEach(_readers, reader => reader?.Dispose());
            Array.ForEach(_pages, pages => pages?.Dispose());
            group.Dispose();
        }

        private static bool IsUsual(Encoding encoding) =>
            encoding is Encoding.Plain or Encoding.PlainDictionary or Encoding.Rle or Encoding.RleDictionary;
    }
}
