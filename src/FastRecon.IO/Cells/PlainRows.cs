using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using System.Text;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>
/// Whole lines of ASCII without quotes, as nearly all of a large export is, in a pooled buffer that it owns. Numbers
/// and
/// times are read from the bytes, and a row is decoded only if its text is asked for.
/// </summary>
internal sealed class PlainRows : CellRows
{
    private const int Stride = 64;
    private readonly int _length;
    private readonly byte _separator;
    private byte[] _bytes;

    // Where the byte before each cell is, and then the one after the last.
    private int[] _bounds = new int[2 * Stride];
    private char[] _letters = [];
    private int _next, _lettersFrom = -1;
    private RecentTime _recent;

    public PlainRows(byte[] bytes, int length, long firstLine, char separator)
    {
        _bytes = bytes;
        _length = length;
        _separator = (byte)separator;
        Line = firstLine - 1;
    }

    /// <summary>The whole piece, in which <see cref="Place"/> finds a cell.</summary>
    public ReadOnlySpan<byte> Bytes => _bytes;

    public override ReadOnlySpan<char> this[int column] => column < Count ? Letters(column).Trim() : default;

    public static bool Suit(ReadOnlySpan<byte> text, char separator) =>
        separator is not ' ' and < (char)128 && !text.ContainsAny((byte)'"', LineCutter.StrayQuote)
            && Ascii.IsValid(text);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Start, int Length) Place(int column) =>
        (_bounds[column] + 1, _bounds[column + 1] - _bounds[column] - 1);

    /// <summary>A cell with any padding that it has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Cell(int column) => _bytes.AsSpan(Place(column).Start, Place(column).Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool MoveNext()
    {
        if (_next >= _length)
        {
            return false;
        }

        int count = 0, at = _next;
        int[] bounds = _bounds;
        bounds[0] = at - 1;
        for (; ; at += Stride)
        {
            (ulong separators, ulong ends) = _length - at >= Stride ? Find(_bytes.AsSpan(at, Stride)) : FindInTail(at);
            if (bounds.Length < count + Stride + 2)
            {
                Array.Resize(ref _bounds, 2 * bounds.Length);
                bounds = _bounds;
            }

            for (separators &= (ends - 1) & ~ends; separators != 0; separators &= separators - 1)
            {
                bounds[++count] = at + BitOperations.TrailingZeroCount(separators);
            }

            if (ends != 0)
            {
                at += BitOperations.TrailingZeroCount(ends);
                break;
            }
        }

        bounds[++count] = at;
        Count = count;
        Line++;
        _next = at + (at + 1 < _length && _bytes[at] == '\r' && _bytes[at + 1] == '\n' ? 2 : 1);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public override bool TryPlainNumber(int column, char mark, out double value)
    {
        value = 0;
        return column < Count
            && (ShortNumber.TryParse(_bytes, _bounds[column] + 1, _bounds[column + 1], mark, out value)
            || TryLongNumber(column, mark, out value));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool TryPlainNumbers(ReadOnlySpan<int> columns, char mark, Span<double> values)
    {
        if (!NumberLanes.IsSupported || columns.IsEmpty || columns[^1] >= Count
            || _next > _bytes.Length - (2 * sizeof(ulong)))
        {
            return base.TryPlainNumbers(columns, mark, values);
        }

        ReadOnlySpan<byte> bytes = _bytes;
        ReadOnlySpan<int> bounds = _bounds;
        Vector256<double> sum = Vector256<double>.Zero;
        int j = 0;
        for (; j <= columns.Length - NumberLanes.Count; j += NumberLanes.Count)
        {
            ReadOnlySpan<int> four = columns.Slice(j, NumberLanes.Count);
            Vector128<ulong> a = Head(bytes, bounds, four[0]), b = Head(bytes, bounds, four[1]);
            Vector128<ulong> c = Head(bytes, bounds, four[2]), d = Head(bytes, bounds, four[3]);
            Vector256<ulong> even = Vector256.Create(a, c), odd = Vector256.Create(b, d);
            Vector256<double> some = NumberLanes.Parse(Avx2.UnpackLow(even, odd), Avx2.UnpackHigh(even, odd), mark);
            some.CopyTo(values.Slice(j, NumberLanes.Count));
            sum += some;
        }

        values[j..].Fill(double.NaN);
        int firstOpen = double.IsNaN(Vector256.Sum(sum)) ? 0 : j;
        return TryFillIn(columns[firstOpen..], mark, values[firstOpen..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool TryStoredTime(int column, out Stamp stamp)
    {
        stamp = default;
        return column < Count && _recent.TryRead(_bytes, Place(column).Start, Place(column).Length, out stamp);
    }

    public override void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_bytes);
        _bytes = [];
        base.Dispose();
    }

    /// <summary>The eight bytes from a cell's start, and its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong> Head(ReadOnlySpan<byte> bytes, ReadOnlySpan<int> bounds, int column)
    {
        int start = bounds[column] + 1;
        return Vector128.Create(
            BitConverter.ToUInt64(bytes.Slice(start, sizeof(ulong))), (uint)(bounds[column + 1] - start));
    }

    /// <summary>A bit for each separator, and one for each line end, among 64 bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (ulong Separators, ulong Ends) Find(ReadOnlySpan<byte> text)
    {
        Vector512<byte> some = Vector512.Create(text);
        Vector512<byte> ends = Vector512.Equals(some, Vector512.Create((byte)'\n'))
            | Vector512.Equals(some, Vector512.Create((byte)'\r'));
        return (Vector512.Equals(some, Vector512.Create(_separator)).ExtractMostSignificantBits(),
            ends.ExtractMostSignificantBits());
    }

    private (ulong Separators, ulong Ends) FindInTail(int at)
    {
        Span<byte> padded = stackalloc byte[Stride];
        padded.Fill((byte)'\n');
        _bytes.AsSpan(at.._length).CopyTo(padded);
        return Find(padded);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private bool TryLongNumber(int column, char mark, out double value) =>
        PlainNumber.TryParse(Letters(column), mark, out value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> Letters(int column)
    {
        if (_lettersFrom != _bounds[0] + 1)
        {
            Decode();
        }

        return _letters.AsSpan(Place(column).Start - _lettersFrom, Place(column).Length);
    }

    private void Decode()
    {
        _lettersFrom = _bounds[0] + 1;
        ReadOnlySpan<byte> row = _bytes.AsSpan(_lettersFrom.._bounds[Count]);
        _letters = _letters.Length < row.Length ? new char[2 * row.Length] : _letters;
        Ascii.ToUtf16(row, _letters, out _);
    }
}
