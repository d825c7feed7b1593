using FastRecon.IO.Values;
using Parquet;
using Parquet.Schema;

namespace FastRecon.IO.Cells;

/// <summary>A Parquet file, read one row group at a time. Its first row is the columns' names.</summary>
internal sealed class ParquetSource(InputFile file, Remarks remarks) : CellSource(file.Name)
{
    private const string Format = "a Parquet file";

    // A chunk's columns stay under the size of a large object, so that they are collected young.
    private const int ChunkCells = 1 << 17, MostChunkRows = 4096;

    public override bool HasNames => true;

    public override IEnumerable<CellRows> Chunks()
    {
        using Stream stream = file.Open();
        ParquetReader reader = Decode(Format, () => ParquetReader.CreateAsync(stream).GetAwaiter().GetResult());
        ParquetColumn[] columns = Decode(Format, () => FlatColumns(reader.Schema));
        yield return new ObjectRows([[.. columns.Select(column => column.Field.Name)]], 0);

        long line = 1;
        for (int group = 0; group < reader.RowGroupCount && columns.Length > 0; group++)
        {
            int rows = Decode(Format, () => LoadGroup(reader, group, columns)), step = Math.Clamp(ChunkCells / columns.Length, 16, MostChunkRows);
            for (int first = 0; first < rows; first += step)
            {
                int count = Math.Min(step, rows - first);
                double progress = (group + ((double)(first + count) / rows)) / reader.RowGroupCount;
                Array[] cells = [.. columns.Select(column => column.Slice(first, count))];
                yield return new ColumnRows(cells, line + first) { ExpectedRows = count, Progress = progress };
            }

            line += rows;
        }
    }

    private ParquetColumn[] FlatColumns(ParquetSchema schema)
    {
        ParquetColumn[] flat = [.. schema.Fields.OfType<DataField>().Select(ParquetColumn.For).OfType<ParquetColumn>()];
        if (flat.Length < schema.Fields.Count)
        {
            string names = Wording.List(schema.Fields.Select(field => field.Name).Except(flat.Select(column => column.Field.Name)));
            remarks.Warn($"{Name}: left out columns that hold neither numbers, times nor text: {names}.");
        }

        return flat;
    }

    /// <summary>Returns the group's number of rows.</summary>
    private int LoadGroup(ParquetReader reader, int index, ParquetColumn[] columns)
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
        if ((double)group.RowCount * columns.Length > Limits.ParquetGroupCells)
        {
            throw Error($"a row group has more than the limit of {Wording.Count(Limits.ParquetGroupCells, "cell")}. Write it with smaller row groups.");
        }

        Array.ForEach(columns, column => column.Load(group, (int)group.RowCount).AsTask().GetAwaiter().GetResult());
        return (int)group.RowCount;
    }

    private sealed class ColumnRows(Array[] columns, long firstLine) : CellRows
    {
        private int _row = -1;

        public override ReadOnlySpan<char> this[int column] =>
            column >= Count || (columns[column] is double[] numbers && double.IsNaN(numbers[_row]))
                ? default
                : ObjectRows.Spell(columns[column].GetValue(_row)).AsSpan().Trim();

        public override bool MoveNext()
        {
            (Count, Line) = (columns.Length, firstLine + ++_row);
            return _row < columns[0].Length;
        }

        public override double Stored(int column) => column >= Count ? double.NaN : columns[column] switch
        {
            double[] numbers => numbers[_row],
            long?[] integers => integers[_row] ?? double.NaN,
            _ => double.NaN,
        };
    }
}
