using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace FastRecon.IO.Cells;

/// <summary>One column of a Parquet file. Its buffer serves every row group in turn, which keeps memory flat.</summary>
internal abstract class ParquetColumn(DataField field)
{
    public DataField Field { get; } = field;

    /// <summary>A reader for the field, or null if it holds neither numbers, times nor text.</summary>
    public static ParquetColumn? For(DataField field) => field.IsArray ? null : Type.GetTypeCode(field.ClrType) switch
    {
        TypeCode.Double => Numbers<double>(field),
        TypeCode.Single => Numbers<float>(field),
        TypeCode.Int32 => Numbers<int>(field),
        TypeCode.UInt32 => Numbers<uint>(field),
        TypeCode.Int16 => Numbers<short>(field),
        TypeCode.UInt16 => Numbers<ushort>(field),
        TypeCode.SByte => Numbers<sbyte>(field),
        TypeCode.Byte => Numbers<byte>(field),
        // These may be Unix times or keys, with more digits than a double holds.
        TypeCode.Int64 => AsStored<long>(field),
        TypeCode.UInt64 => AsStored<ulong>(field),
        TypeCode.Decimal => new Values<decimal, double>(field, Nearest),
        TypeCode.Boolean => AsStored<bool>(field),
        TypeCode.DateTime => Times(field),
        _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) => new Strings(field),
        _ when field.ClrType == typeof(DateOnly) => AsStored<DateOnly>(field),
        _ when field.ClrType == typeof(TimeOnly) => AsStored<TimeOnly>(field),
        _ when field.ClrType == typeof(TimeSpan) => AsStored<TimeSpan>(field),
        _ when field.ClrType == typeof(Guid) => AsStored<Guid>(field),
        _ => null,
    };

    public abstract ValueTask Load(ParquetRowGroupReader group, int rows);

    /// <summary>A copy of some of the loaded cells. Numbers come as doubles, with NaN for null.</summary>
    public abstract Array Slice(int first, int count);

    private static Values<T, double> Numbers<T>(DataField field) where T : struct, INumber<T> =>
        new(field, value => value is T number ? double.CreateTruncating(number) : double.NaN);

    private static Values<T, T?> AsStored<T>(DataField field) where T : struct => new(field, value => value);

    /// <summary>Only the schema tells times in UTC from those on the plant's clock.</summary>
    private static Values<DateTime, DateTime?> Times(DataField field)
    {
        DateTimeKind kind = field.SchemaElement?.LogicalType?.TIMESTAMP?.IsAdjustedToUTC == true ? DateTimeKind.Utc : DateTimeKind.Unspecified;
        return new(field, value => value is DateTime time ? DateTime.SpecifyKind(time, kind) : null);
    }

    /// <summary>A cast from decimal can miss the nearest double, and parsing cannot.</summary>
    private static double Nearest(decimal? value) =>
        value is decimal number ? double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) : double.NaN;

    private static Memory<T> Reserve<T>(ref T[] buffer, int rows) => (buffer = buffer.Length < rows ? new T[rows + (rows / 8)] : buffer).AsMemory(0, rows);

    private sealed class Values<T, TCell>(DataField field, Func<T?, TCell> toCell) : ParquetColumn(field) where T : struct
    {
        private T?[] _optional = [];
        private T[] _required = [];

        public override ValueTask Load(ParquetRowGroupReader group, int rows)
        {
            Array.Clear(_optional);
            return Field.IsNullable ? group.ReadAsync<T>(Field, Reserve(ref _optional, rows)) : group.ReadAsync<T>(Field, Reserve(ref _required, rows));
        }

        public override Array Slice(int first, int count)
        {
            TCell[] cells = new TCell[count];
            bool isNullable = Field.IsNullable;
            for (int i = 0; i < count; i++)
            {
                cells[i] = toCell(isNullable ? _optional[first + i] : _required[first + i]);
            }

            return cells;
        }
    }

    private sealed class Strings(DataField field) : ParquetColumn(field)
    {
        private string?[] _values = [];

        public override ValueTask Load(ParquetRowGroupReader group, int rows)
        {
            Array.Clear(_values);
            return group.ReadAsync(Field, Reserve(ref _values, rows));
        }

        public override Array Slice(int first, int count) => _values[first..(first + count)];
    }
}
