using System.Globalization;
using System.Numerics;
using FastRecon.IO.Values;
using Parquet;
using Parquet.Schema;

namespace FastRecon.IO.Cells;

/// <summary>A Parquet file, read one row group at a time. Its first row is the columns' names.</summary>
internal sealed class ParquetSource(InputFile file, Remarks remarks) : CellSource(file.Name)
{
    private const string Format = "a Parquet file";
    private const int ChunkCells = 1 << 17;

    public override bool HasNames => true;

    public override IEnumerable<CellRows> Chunks()
    {
        using Stream stream = file.Open();
        ParquetReader reader = Decode(Format, () => ParquetReader.CreateAsync(stream).GetAwaiter().GetResult());
        DataField[] fields = Decode(Format, () => FlatFields(reader.Schema));
        yield return new ObjectRows([[.. fields.Select(field => field.Name)]], 0);

        long line = 1;
        for (int group = 0; group < reader.RowGroupCount && fields.Length > 0; group++)
        {
            Array[] columns = Decode(Format, () => ReadGroup(reader, group, fields));
            int rows = columns[0].Length, step = Math.Max(16, ChunkCells / fields.Length);
            for (int first = 0; first < rows; first += step)
            {
                int count = Math.Min(step, rows - first);
                double progress = (group + ((double)(first + count) / rows)) / reader.RowGroupCount;
                yield return new ColumnRows(columns, first, first + count, line) { ExpectedRows = count, Progress = progress };
            }

            line += rows;
        }
    }

    private static T?[] Read<T>(ParquetRowGroupReader group, DataField field) where T : struct
    {
        T?[] values = new T?[group.RowCount];
        if (field.IsNullable)
        {
            group.ReadAsync<T>(field, values.AsMemory()).AsTask().GetAwaiter().GetResult();
            return values;
        }

        T[] required = new T[group.RowCount];
        group.ReadAsync<T>(field, required.AsMemory()).AsTask().GetAwaiter().GetResult();
        return Array.ConvertAll(required, value => (T?)value);
    }

    private static double[] Numbers<T>(ParquetRowGroupReader group, DataField field) where T : struct, INumber<T> =>
        Array.ConvertAll(Read<T>(group, field), value => value is T number ? double.CreateTruncating(number) : double.NaN);

    private static string?[] Strings(ParquetRowGroupReader group, DataField field)
    {
        string?[] values = new string?[group.RowCount];
        group.ReadAsync(field, values.AsMemory()).AsTask().GetAwaiter().GetResult();
        return values;
    }

    /// <summary>The runtime marks every timestamp as UTC, so the schema has to say which really are.</summary>
    private static DateTime?[] Times(ParquetRowGroupReader group, DataField field)
    {
        DateTimeKind kind = field.SchemaElement?.LogicalType?.TIMESTAMP?.IsAdjustedToUTC == true ? DateTimeKind.Utc : DateTimeKind.Unspecified;
        return Array.ConvertAll(Read<DateTime>(group, field), value => value is DateTime time ? DateTime.SpecifyKind(time, kind) : value);
    }

    private static Func<ParquetRowGroupReader, DataField, Array>? ReaderFor(Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Double => Numbers<double>,
        TypeCode.Single => Numbers<float>,
        TypeCode.Int32 => Numbers<int>,
        TypeCode.UInt32 => Numbers<uint>,
        TypeCode.Int16 => Numbers<short>,
        TypeCode.UInt16 => Numbers<ushort>,
        TypeCode.SByte => Numbers<sbyte>,
        TypeCode.Byte => Numbers<byte>,
        // These may be Unix times or keys, with more digits than a double holds.
        TypeCode.Int64 => Read<long>,
        TypeCode.UInt64 => Read<ulong>,
        TypeCode.Decimal => (group, field) => Array.ConvertAll(Read<decimal>(group, field), Nearest),
        TypeCode.Boolean => Read<bool>,
        TypeCode.DateTime => Times,
        _ when type == typeof(string) || type == typeof(ReadOnlyMemory<char>) => Strings,
        _ when type == typeof(DateOnly) => Read<DateOnly>,
        _ when type == typeof(TimeOnly) => Read<TimeOnly>,
        _ when type == typeof(TimeSpan) => Read<TimeSpan>,
        _ when type == typeof(Guid) => Read<Guid>,
        _ => null,
    };

    /// <summary>A cast from decimal can miss the nearest double, and parsing cannot.</summary>
    private static double Nearest(decimal? value) =>
        value is decimal number ? double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) : double.NaN;

    private DataField[] FlatFields(ParquetSchema schema)
    {
        DataField[] flat = [.. schema.Fields.OfType<DataField>().Where(field => !field.IsArray && ReaderFor(field.ClrType) is not null)];
        if (flat.Length < schema.Fields.Count)
        {
            string names = Wording.List(schema.Fields.Select(field => field.Name).Except(flat.Select(field => field.Name)));
            remarks.Warn($"{Name}: left out columns that hold neither numbers, times nor text: {names}.");
        }

        return flat;
    }

    private Array[] ReadGroup(ParquetReader reader, int index, DataField[] fields)
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
        return (double)group.RowCount * fields.Length <= Limits.ParquetGroupCells
            ? [.. fields.Select(field => ReaderFor(field.ClrType)!(group, field))]
            : throw Error($"a row group has more than the limit of {Wording.Count(Limits.ParquetGroupCells, "cell")}. Write it with smaller row groups.");
    }

    private sealed class ColumnRows(Array[] columns, int first, int end, long groupLine) : CellRows
    {
        private int _row = first - 1;

        public override ReadOnlySpan<char> this[int column] =>
            column >= Count || (columns[column] is double[] numbers && double.IsNaN(numbers[_row]))
                ? default
                : ObjectRows.Spell(columns[column].GetValue(_row)).AsSpan().Trim();

        public override bool MoveNext()
        {
            (Count, Line) = (columns.Length, groupLine + ++_row);
            return _row < end;
        }

        public override double Stored(int column) => column >= Count ? double.NaN : columns[column] switch
        {
            double[] numbers => numbers[_row],
            long?[] integers => integers[_row] ?? double.NaN,
            _ => double.NaN,
        };
    }
}
