using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FastRecon.IO.Values;

/// <summary>Reads four numbers of up to eight characters at once, by the steps of <see cref="ShortNumber"/>.</summary>
internal static class NumberLanes
{
    public const int Count = 4;

    public static bool IsSupported => Avx2.IsSupported;

    /// <summary>Gives NaN for a cell that needs a closer look.</summary>
    /// <param name="text">The eight bytes from the start of each cell.</param>
    /// <param name="lengths">The length of each cell.</param>
    /// <param name="mark">The decimal mark.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Parse(Vector256<ulong> text, Vector256<ulong> lengths, char mark)
    {
        Vector256<ulong> lowByte = Vector256.Create(0xFFUL), one = Vector256<ulong>.One, eight = Vector256.Create(8UL);
        Vector256<ulong> isNegative = Vector256.Equals(text & lowByte, Vector256.Create((ulong)'-'));
        Vector256<ulong> count = lengths + isNegative;
        Vector256<ulong> digits =
            Avx2.ShiftRightLogicalVariable(text, isNegative & eight) ^ Vector256.Create((byte)'0').AsUInt64();
        Vector256<ulong> isWrong =
            Exceeds(lengths, eight) | Exceeds(one, count) | Exceeds(digits & lowByte, Vector256.Create(9UL));
        digits = Avx2.ShiftLeftLogicalVariable(digits, (eight - count) << 3);

        // All but one mark, which is not the last, must be digits.
        Vector256<ulong> marks = Vector256.Equals(digits.AsByte(), Vector256.Create((byte)(mark ^ '0'))).AsUInt64();
        Vector256<ulong> place = marks & Vector256<byte>.One.AsUInt64(), before = place - one;
        digits &= ~marks;
        isWrong |= Avx2.SubtractSaturate(digits.AsByte(), Vector256.Create((byte)9)).AsUInt64() | (place & before)
            | (marks >> 63);

        before &= ~Vector256.Equals(place, Vector256<ulong>.Zero);
        digits = (digits & ~before) | ((digits & before) << 8);

        // Read as a digit, the mark's place is the power of ten to divide by.
        Vector256<double> size = Join(digits) / Avx.Max(Join(place), Vector256<double>.One);
        return size | ((isNegative << 63) | ~Vector256.Equals(isWrong, Vector256<ulong>.Zero)).AsDouble();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ulong> Exceeds(Vector256<ulong> left, Vector256<ulong> right) =>
        Vector256.GreaterThan(left.AsInt64(), right.AsInt64()).AsUInt64();

    /// <summary>Eight digits in each lane, the first in the lowest byte, as a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Join(Vector256<ulong> digits)
    {
        // A whole number in the low bits of this double is that much more than it.
        Vector256<double> shifter = Vector256.Create((double)(1L << 52));
        Vector256<short> twos =
            Avx2.MultiplyAddAdjacent(digits.AsByte(), Vector256.Create((short)((1 << 8) | 10)).AsSByte());
        Vector256<int> fours = Avx2.MultiplyAddAdjacent(twos, Vector256.Create((1 << 16) | 100).AsInt16());
        Vector256<long> whole = Avx2.Multiply(fours, Vector256.Create(10_000)) + (fours.AsInt64() >>> 32);
        return (whole.AsDouble() | shifter) - shifter;
    }
}
