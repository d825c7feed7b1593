using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace FastRecon.IO.Pages;

/// <summary>
/// Reads Parquet's small numbers, which come in runs that either repeat one or pack several into bits.
/// </summary>
/// <param name="page">Eight more bytes follow the runs in it.</param>
/// <param name="at">Where they start.</param>
/// <param name="end">Where they end.</param>
/// <param name="width">The bits of a number.</param>
internal struct RunReader(byte[] page, int at, int end, int width)
{
    private const int Repeating = -1;
    private long _bit = Repeating;
    private int _at = at, _left, _repeated;

    /// <summary>Passes over so many numbers if they are all this one.</summary>
    public bool TrySkip(int number, int count)
    {
        StartRunIfNeeded();
        bool repeats = _bit == Repeating && _repeated == number && _left >= count;
        _left -= repeats ? count : 0;
        return repeats;
    }

    public void Read(Span<int> numbers)
    {
        while (!numbers.IsEmpty)
        {
            StartRunIfNeeded();
            Span<int> some = numbers[..Math.Min(_left, numbers.Length)];
            if (_bit == Repeating)
            {
                some.Fill(_repeated);
            }
            else
            {
                Unpack(some);
            }

            _left -= some.Length;
            numbers = numbers[some.Length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unpack(Span<int> numbers)
    {
        ReadOnlySpan<byte> bytes = page;
        long bit = _bit;
        ulong mask = (1UL << width) - 1;
        foreach (ref int number in numbers)
        {
            ulong word = BinaryPrimitives.ReadUInt64LittleEndian(bytes.Slice((int)(bit >> 3), 8));
            number = (int)((word >> (int)(bit & 7)) & mask);
            bit += width;
        }

        _bit = bit <= 8L * end ? bit : throw new InvalidDataException("a page ends too early");
    }

    private void StartRunIfNeeded()
    {
        while (_left == 0)
        {
            int head = checked((int)Varint.Read(page.AsSpan(0, end), ref _at)), count = head >> 1;
            bool isPacked = (head & 1) != 0;
            _left = isPacked ? checked(8 * count) : count;
            _bit = isPacked ? 8L * _at : Repeating;
            _repeated = (int)(BinaryPrimitives.ReadUInt32LittleEndian(page.AsSpan(_at)) & ((1UL << width) - 1));
            _at = checked(_at + (isPacked ? count * width : (width + 7) / 8));
        }
    }
}
