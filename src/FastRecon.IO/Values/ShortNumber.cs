using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastRecon.IO.Values;

/// <summary>
/// Reads a reading as instruments give it, a sign and up to sixteen characters, eight bytes at a time.
/// </summary>
internal static class ShortNumber
{
    private const ulong Zeros = 0x3030_3030_3030_3030, TopBits = 0x8080_8080_8080_8080;

    private static ReadOnlySpan<double> Powers =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Gives what <see cref="PlainNumber"/> would. False means only that the text needs that.</summary>
    /// <param name="piece">Text, of which bytes before the number are looked at too.</param>
    /// <param name="start">Where the number starts.</param>
    /// <param name="end">Where it ends.</param>
    /// <param name="mark">The decimal mark.</param>
    /// <param name="value">The nearest double.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParse(ReadOnlySpan<byte> piece, int start, int end, char mark, out double value)
    {
        value = 0;
        if (end < 16 || (uint)(end - start - 1) > 16)
        {
            return false;
        }

        int sign = piece[start] == '-' ? 1 : 0, length = end - start - sign;
        ulong last = Digits(piece, end, Math.Min(length, 8));
        if (length is 0 or > 16 || !TryDropMark(ref last, mark, out int fromEnd))
        {
            return false;
        }

        ulong whole = Join(last);
        if (length > 8)
        {
            ulong first = Digits(piece, end - 8, length - 8);
            if (!TryDropMark(ref first, mark, out int earlier) || (earlier > 0 && fromEnd > 0))
            {
                return false;
            }

            whole += Join(first) * (fromEnd > 0 ? 10_000_000UL : 100_000_000);
            fromEnd = earlier > 0 ? earlier + 8 : fromEnd;
        }

        // With a mark there are at most 15 digits, so both operands are exact. Without one, only the cast rounds.
        double size = (long)whole / Powers[Math.Max(fromEnd - 1, 0)];
        value = BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(size) | ((ulong)sign << 63));
        return fromEnd != 1 && fromEnd != length;
    }

    /// <summary>The last few characters before a place as the top bytes of an integer, with leading zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Digits(ReadOnlySpan<byte> piece, int end, int count) =>
        (BinaryPrimitives.ReadUInt64LittleEndian(piece.Slice(end - 8, 8)) ^ Zeros)
        & (ulong.MaxValue << (64 - (8 * count)));

    /// <summary>Closes the digits up over the mark, and gives its place from the end, or 0 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryDropMark(ref ulong digits, char mark, out int fromEnd)
    {
        ulong others = (((digits + 0x7676_7676_7676_7676) | digits) & TopBits) >> 7;
        fromEnd = 8 - (BitOperations.TrailingZeroCount(others) >> 3);
        if (others == 0)
        {
            return true;
        }

        ulong unmarked = digits ^ (others * (uint)(mark ^ '0'));
        digits = (unmarked & ~(others - 1)) | ((unmarked & (others - 1)) << 8);
        return (others & (others - 1)) == 0 && (unmarked & (others * 0xFF)) == 0;
    }

    /// <summary>Eight digits, the first in the lowest byte, as a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Join(ulong digits)
    {
        ulong twos = ((digits * ((10 << 8) + 1)) >> 8) & 0x00FF_00FF_00FF_00FF;
        ulong fours = ((twos * ((100 << 16) + 1)) >> 16) & 0x0000_FFFF_0000_FFFF;
        return (fours * ((10_000UL << 32) + 1)) >> 32;
    }
}
