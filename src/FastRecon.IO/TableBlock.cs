using System.Buffers;
using System.Runtime.CompilerServices;
using FastRecon.IO.Values;

namespace FastRecon.IO;

/// <summary>
/// Consecutive rows of a table. A block from a <see cref="TableReader"/> is valid until the next one is asked for.
/// </summary>
public sealed class TableBlock
{
    /// <summary>
    /// A NaN that means "no sample here", which resampling may bridge. Any other NaN is a bad sample, which it may not.
    /// </summary>
    internal static readonly double Absent = BitConverter.UInt64BitsToDouble(AbsentBits);

    private const ulong AbsentBits = 0x7FF8_0000_0000_0001;
    private const int UsualCells = 1 << 17;
    private double[] _values = [];
    private string?[] _texts = [], _labels = [];
    private DateTime[] _times = [];
    private short[] _offsets = [];
    private int _capacity;

    internal TableBlock(TableSchema schema, int capacity)
    {
        Schema = schema;
        Reserve(Math.Max(1, capacity));
    }

    /// <summary>The number of rows.</summary>
    public int Count { get; private set; }

    /// <summary>The number of the first row in its table, from 1.</summary>
    public long FirstRow { get; internal set; } = 1;

    /// <summary>The readings of <see cref="TableSchema.Tags"/>, row-major, with NaN for a missing value.</summary>
    public Span<double> Values => _values.AsSpan(0, Count * Schema.TagCount);

    /// <summary>The cells of <see cref="TableSchema.TextColumns"/>, row-major, with null for an empty one.</summary>
    public Span<string?> Texts => _texts.AsSpan(0, Count * Schema.TextCount);

    /// <summary>
    /// Each row's time, or nothing in a table without times. Times that were written with an offset are given in UTC.
    /// </summary>
    public ReadOnlySpan<DateTime> Times => _times.AsSpan(0, Schema.Key == RowKey.Time ? Count : 0);

    /// <summary>Each row's label, or nothing in a table without labels.</summary>
    public ReadOnlySpan<string?> Labels => _labels.AsSpan(0, Schema.Key == RowKey.Label ? Count : 0);

    internal TableSchema Schema { get; }

    internal bool IsFull => Count >= UsualRows(Schema);

    internal static int UsualRows(TableSchema schema) =>
        Math.Clamp(UsualCells / Math.Max(1, schema.Columns.Count), 16, 8192);

    internal static TableBlock Empty(TableSchema schema) => new(schema, UsualRows(schema));

    internal static bool IsAbsent(double value) => BitConverter.DoubleToUInt64Bits(value) == AbsentBits;

    /// <summary>A block with the keys of some of these rows, whose cells are still to be filled.</summary>
    internal TableBlock WithSameKeys(TableSchema schema, int first, int count)
    {
        TableBlock block = new(schema, count) { Count = count, FirstRow = FirstRow + first };
        if (Schema.Key == RowKey.Time)
        {
            _times.AsSpan(first, count).CopyTo(block._times);
            _offsets.AsSpan(first, count).CopyTo(block._offsets);
        }
        else if (Schema.Key == RowKey.Label)
        {
            _labels.AsSpan(first, count).CopyTo(block._labels);
        }

        return block;
    }

    internal Span<double> Row(int row) => _values.AsSpan(row * Schema.TagCount, Schema.TagCount);

    internal Span<string?> TextRow(int row) => _texts.AsSpan(row * Schema.TextCount, Schema.TextCount);

    internal Stamp StampAt(int row) => new(_times[row].Ticks, _offsets[row]);

    /// <summary>The row's time, label or number, as the first column of a result shows it.</summary>
    internal RowName NameOf(int row) => new(
        FirstRow + row,
        Schema.Key == RowKey.Time ? StampAt(row) : null,
        Schema.Key == RowKey.Label ? _labels[row] : null);

    /// <summary>Adds a row whose cells are still to be filled, and returns its position.</summary>
    internal int Add(Stamp stamp = default, string? label = null)
    {
        if (Count == _capacity)
        {
            Reserve(2 * _capacity);
        }

        if (Schema.Key == RowKey.Time)
        {
            _times[Count] = new(stamp.Ticks);
            _offsets[Count] = stamp.Offset;
        }
        else if (Schema.Key == RowKey.Label)
        {
            _labels[Count] = label;
        }

        return Count++;
    }

    /// <summary>Adds a row to a block of samples, which has times, one text and one value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void AddSample(Stamp stamp, string tag, double value)
    {
        if (Count == _capacity)
        {
            Reserve(2 * _capacity);
        }

        int row = Count++;
        _times[row] = new(stamp.Ticks);
        _offsets[row] = stamp.Offset;
        _texts[row] = tag;
        _values[row] = value;
    }

    /// <summary>Adds a row with no samples in it.</summary>
    internal int AddBlank(Stamp stamp, string? label = null)
    {
        int row = Add(stamp, label);
        Row(row).Fill(Absent);
        TextRow(row).Clear();
        return row;
    }

    internal void Truncate(int rows) => Count = rows;

    internal void AddCopy(TableBlock source, int row)
    {
        RowName name = source.NameOf(row);
        int copy = Add(name.Time ?? default, name.Label);
        source.Row(row).CopyTo(Row(copy));
        source.TextRow(row).CopyTo(TextRow(copy));
    }

    internal TableBlock Copy(Range rows)
    {
        (int first, int count) = rows.GetOffsetAndLength(Count);
        TableBlock copy = WithSameKeys(Schema, first, count);
        Values.Slice(first * Schema.TagCount, copy.Values.Length).CopyTo(copy.Values);
        Texts.Slice(first * Schema.TextCount, copy.Texts.Length).CopyTo(copy.Texts);
        return copy;
    }

    /// <summary>The number of leading rows whose times pass a test.</summary>
    internal int CountWhile(Func<Stamp, bool> passes)
    {
        int count = 0;
        while (count < Count && passes(StampAt(count)))
        {
            count++;
        }

        return count;
    }

    /// <summary>
    /// Gives the memory back for the next block. Whoever consumes a block calls this; forgetting only costs a
    /// collection.
    /// </summary>
    internal void Release()
    {
        Count = 0;
        Reserve(0);
    }

    private static void Resize<T>(ref T[] array, int length)
    {
        T[] resized = ArrayPool<T>.Shared.Rent(length);
        array.AsSpan(0, Math.Min(array.Length, length)).CopyTo(resized);
        ArrayPool<T>.Shared.Return(array, clearArray: !typeof(T).IsValueType);
        array = resized;
    }

    private void Reserve(int rows)
    {
        _capacity = rows;
        Resize(ref _values, rows * Schema.TagCount);
        Resize(ref _texts, rows * Schema.TextCount);
        Resize(ref _times, Schema.Key == RowKey.Time ? rows : 0);
        Resize(ref _offsets, Schema.Key == RowKey.Time ? rows : 0);
        Resize(ref _labels, Schema.Key == RowKey.Label ? rows : 0);
    }
}

/// <summary>What a row is called, kept after its block has gone.</summary>
internal readonly record struct RowName(long Number, Stamp? Time, string? Label)
{
    public override string ToString() =>
        Time?.ToString() ?? Label ?? Number.ToString(System.Globalization.CultureInfo.InvariantCulture);
}
