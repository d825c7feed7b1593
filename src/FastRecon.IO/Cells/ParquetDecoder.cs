using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.IO.Values;
using ParquetSharp;

namespace FastRecon.IO.Cells;

/// <summary>Turns the stored values of one Parquet column into cells. One thread at a time may use it.</summary>
internal abstract class ParquetDecoder
{
    private const long JulianDayOfUnixEpoch = 2_440_588;

    private delegate void Conversion<T>(ReadOnlySpan<T> values, TypedColumn cells, int first);

    public bool IsOfDoubles => this is Doubles;

    /// <summary>A decoder for the column, or null if it holds neither numbers, times nor text.</summary>
    /// <param name="column">Its description.</param>
    /// <param name="period">Gives the ticks at which a period starts, if the column counts periods.</param>
    public static ParquetDecoder? For(ColumnDescriptor column, Func<long, long>? period)
    {
        using LogicalType logical = column.LogicalType;
        short level = column.MaxDefinitionLevel;
        int length = column.TypeLength, scale = column.TypeScale;
        return column.MaxRepetitionLevel > 0 ? null : (column.PhysicalType, logical.Type) switch
        {
            (PhysicalType.Double, _) => new Doubles(level),
            (PhysicalType.Float, _) => Numbers<float>(level, value => value),
            (PhysicalType.Boolean, _) => Numbers<bool>(level, value => value ? 1 : 0),
            (PhysicalType.Int32, _) => Whole<int>(level, logical, period),
            (PhysicalType.Int64, _) => Whole<long>(level, logical, period),
            (PhysicalType.Int96, _) => Integers<Int96>(level, StoredType.LocalTime, JulianTicks),
            (PhysicalType.ByteArray, LogicalTypeEnum.String or LogicalTypeEnum.Enum or LogicalTypeEnum.Json) =>
                Texts<ByteArray>(level, new Utf8Words().Read),
            (PhysicalType.ByteArray, LogicalTypeEnum.Decimal) =>
                Numbers<ByteArray>(level, value => Scaled(Bytes(value.Pointer, value.Length), scale)),
            (PhysicalType.FixedLenByteArray, LogicalTypeEnum.Decimal) =>
                Numbers<FixedLenByteArray>(level, value => Scaled(Bytes(value.Pointer, length), scale)),
            (PhysicalType.FixedLenByteArray, LogicalTypeEnum.Float16) => Numbers<FixedLenByteArray>(
                level, value => (double)BitConverter.Int16BitsToHalf(Marshal.ReadInt16(value.Pointer))),
            (PhysicalType.FixedLenByteArray, LogicalTypeEnum.Uuid) => Texts<FixedLenByteArray>(
                level, value => new Guid(Bytes(value.Pointer, length), bigEndian: true).ToString()),
            _ => null,
        };
    }

    /// <summary>The column's next cells.</summary>
    public abstract TypedColumn Read(ColumnReader reader, int rows);

    private static Values<T> Whole<T>(short level, LogicalType logical, Func<long, long>? period)
        where T : unmanaged, IBinaryInteger<T>
    {
        return logical switch
        {
            TimestampLogicalType time =>
                Ticks(time.IsAdjustedToUtc ? StoredType.UtcTime : StoredType.LocalTime, time.TimeUnit, Stamp.UnixEpoch),
            TimeLogicalType time => Ticks(StoredType.Clock, time.TimeUnit, 0),
            DateLogicalType => Counts(StoredType.Date, days => Stamp.TicksAfterUnixEpoch(days, TimeSpan.TicksPerDay)),
            DecimalLogicalType { Scale: int scale } => Numbers<T>(level, v => Scaled(long.CreateTruncating(v), scale)),
            IntLogicalType { IsSigned: false, BitWidth: 64 } => Numbers<T>(level, v => ulong.CreateTruncating(v)),
            IntLogicalType { IsSigned: false } => Counts(StoredType.Integer, value => (uint)value),
            _ => period is null ? Counts(StoredType.Integer, value => value) : Counts(StoredType.LocalTime, period),
        };

        Values<T> Counts(StoredType type, Func<long, long> convert) =>
            Integers<T>(level, type, value => convert(long.CreateTruncating(value)));

        Values<T> Ticks(StoredType type, TimeUnit unit, long origin)
        {
            long size = unit == TimeUnit.Millis ? TimeSpan.TicksPerMillisecond : TimeSpan.TicksPerMicrosecond;
            return unit == TimeUnit.Nanos
                ? Counts(type, count => origin + (count / TimeSpan.NanosecondsPerTick))
                : Counts(type, count => Stamp.TicksAfterUnixEpoch(count, size) - Stamp.UnixEpoch + origin);
        }
    }

    /// <summary>Spark and Impala write nanoseconds of the day, and then a Julian day.</summary>
    private static long JulianTicks(Int96 time) =>
        Stamp.TicksAfterUnixEpoch(time.C - JulianDayOfUnixEpoch, TimeSpan.TicksPerDay)
        + ((((long)time.B << 32) | (uint)time.A) / TimeSpan.NanosecondsPerTick);

    private static byte[] Bytes(nint pointer, int length)
    {
        byte[] bytes = new byte[length];
        if (length > 0)
        {
            Marshal.Copy(pointer, bytes, 0, length);
        }

        return bytes;
    }

    private static double Scaled(byte[] digits, int scale) => Scaled(new BigInteger(digits, isBigEndian: true), scale);

    /// <summary>The double nearest to a decimal. One division gives it where both of its terms are exact.</summary>
    private static double Scaled(BigInteger digits, int scale) => digits.GetBitLength() <= 53 && scale <= 22
        ? (double)digits / Math.Pow(10, scale)
        : double.Parse(string.Create(CultureInfo.InvariantCulture, $"{digits}e-{scale}"), CultureInfo.InvariantCulture);

    private static Values<T> Numbers<T>(short level, Func<T, double> convert) where T : unmanaged =>
        new(level, StoredType.Number, (values, cells, first) => Map(values, cells.Numbers[first..], convert));

    private static Values<T> Integers<T>(short level, StoredType type, Func<T, long> convert) where T : unmanaged =>
        new(level, type, (values, cells, first) => Map(values, cells.Integers[first..], convert));

    private static Values<T> Texts<T>(short level, Func<T, string?> convert) where T : unmanaged =>
        new(level, StoredType.Text, (values, cells, first) => Map(values, cells.Texts[first..], convert));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Map<T, TCell>(ReadOnlySpan<T> values, Span<TCell> cells, Func<T, TCell> convert)
    {
        for (int i = 0; i < values.Length; i++)
        {
            cells[i] = convert(values[i]);
        }
    }

    /// <summary>
    /// Parquet stores no nulls among its values. This moves each value from the front to its own row.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread<T>(Span<T> cells, int values, ReadOnlySpan<short> levels, short level, T nothing)
    {
        for (int row = levels.Length - 1; row >= values; row--)
        {
            cells[row] = levels[row] == level ? cells[--values] : nothing;
        }
    }

    private class Values<T>(short level, StoredType type, Conversion<T> convert) : ParquetDecoder where T : unmanaged
    {
        public override TypedColumn Read(ColumnReader reader, int rows)
        {
            TypedColumn cells = new(type, rows);
            short[] levels = ArrayPool<short>.Shared.Rent(rows);
            T[] scratch = ArrayPool<T>.Shared.Rent(rows);
            int count = 0;
            // A batch ends with its page, and its text is valid only until the next.
            for (int row = 0; row < rows;)
            {
                Span<T> values = Room(scratch, cells, count);
                long read =
                    ((ColumnReader<T>)reader).ReadBatch(rows - row, levels.AsSpan(row), [], values, out long got);
                convert(values[..(int)got], cells, count);
                count += (int)got;
                row += read > 0 ? (int)read : throw new InvalidDataException("a column ends before its row group");
            }

            if (type == StoredType.Text)
            {
                Spread(cells.Texts, count, levels.AsSpan(0, rows), level, null);
            }
            else
            {
                long nothing = type == StoredType.Number
                    ? BitConverter.DoubleToInt64Bits(double.NaN)
                    : TypedColumn.Null;
                Spread(cells.Integers, count, levels.AsSpan(0, rows), level, nothing);
            }

            ArrayPool<short>.Shared.Return(levels);
            ArrayPool<T>.Shared.Return(scratch);
            return cells;
        }

        /// <summary>Where the library puts the next values.</summary>
        protected virtual Span<T> Room(T[] scratch, TypedColumn cells, int first) => scratch;
    }

    /// <summary>Doubles are decoded straight into their cells.</summary>
    private sealed class Doubles(short level) : Values<double>(level, StoredType.Number, (_, _, _) => { })
    {
        protected override Span<double> Room(double[] scratch, TypedColumn cells, int first) => cells.Numbers[first..];
    }

    private sealed class Utf8Words
    {
        // Beyond this the column is free text, and remembering it would only take memory.
        private const int MostWords = 1 << 15;
        private WordIndex _words = new();
        private byte[] _bytes = [];
        private char[] _letters = [];

        public string? Read(ByteArray value)
        {
            if (value.Length == 0)
            {
                return null;
            }

            if (_bytes.Length < value.Length)
            {
                _bytes = new byte[value.Length];
                _letters = new char[value.Length];
            }

            _words = _words.Count < MostWords ? _words : new();
            Marshal.Copy(value.Pointer, _bytes, 0, value.Length);
            int length = System.Text.Encoding.UTF8.GetChars(_bytes.AsSpan(0, value.Length), _letters);
            return _words.Share(_letters.AsSpan(0, length));
        }
    }
}
