using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastRecon.IO.Values;

/// <summary>
/// Prints the shortest decimal that reads back as the same double, by Giulietti's Schubfach method.
/// The runtime's formatter gives the same digits, but would take most of a run's time.
/// </summary>
internal static class ShortestNumber
{
    /// <summary>The room that <see cref="Write"/> needs. It may scribble on all of it.</summary>
    public const int Room = 48;

    /// <summary>A smaller number is written with an exponent.</summary>
    public const double Smallest = 1e-5;

    private const ulong Zeros = 0x3030_3030_3030_3030, Hidden = 1UL << 52, Ten8 = 100_000_000;
    private const ulong Ten15 = 1_000_000_000_000_000, Ten16 = 10 * Ten15;

    /// <summary>Writes UTF-8 and returns its length. NaN is written as nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double value, Span<byte> destination)
    {
        if (!(Math.Abs(value) is >= Smallest and < 1e15))
        {
            return WriteUncommon(value, destination);
        }

        ulong bits = BitConverter.DoubleToUInt64Bits(value), digits = Shortest(bits, out int exponent);
        int sign = (int)(bits >> 63), isShort = digits < Ten16 ? 1 : 0, point = 17 + exponent - isShort;
        digits *= (ulong)(1 + (9 * isShort));
        destination[0] = (byte)'-';
        Span<byte> text = destination.Slice(sign, Room - 1);

        ulong upper = digits / Ten8;
        ulong head = upper / Ten8;
        ulong middle = Spread((uint)(upper - (head * Ten8)));
        ulong tail = Spread((uint)(digits - (upper * Ten8)));
        int count = tail != 0
            ? 17 - (BitOperations.LeadingZeroCount(tail) >> 3)
            : 9 - (BitOperations.LeadingZeroCount(middle) >> 3);
        if (point <= 0)
        {
            "0.000000"u8.CopyTo(text);
            Put(text[(2 - point)..], head, middle, tail);
            return sign + 2 - point + count;
        }

        // The digits are written in place, and those after the point again, one place further on.
        Put(text, head, middle, tail);
        int moved = 8 * (point - 1);
        ulong next = moved < 64 ? (middle >> moved) | (tail << 1 << (63 - moved)) : tail >> (moved - 64);
        text[point] = (byte)'.';
        BinaryPrimitives.WriteUInt64LittleEndian(text[(point + 1)..], next | Zeros);
        BinaryPrimitives.WriteUInt64LittleEndian(text[(point + 9)..], (tail >> moved) | Zeros);
        return sign + (count > point ? count + 1 : point);
    }

    private static int WriteUncommon(double value, Span<byte> destination)
    {
        if (BitConverter.DoubleToUInt64Bits(value) == 0)
        {
            destination[0] = (byte)'0';
            return 1;
        }

        return !double.IsNaN(value)
            && value.TryFormat(destination, out int length, default, CultureInfo.InvariantCulture) ? length : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(Span<byte> text, ulong head, ulong middle, ulong tail)
    {
        text[0] = (byte)('0' + head);
        BinaryPrimitives.WriteUInt64LittleEndian(text[1..], middle | Zeros);
        BinaryPrimitives.WriteUInt64LittleEndian(text[9..], tail | Zeros);
    }

    /// <summary>Eight decimal digits, one in each byte, the first in the lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Spread(uint number)
    {
        ulong fours = (number / 10_000) | ((ulong)(number % 10_000) << 32);
        ulong hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
        ulong twos = hundreds | ((fours - (100 * hundreds)) << 16);
        ulong tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
        return tens | ((twos - (10 * tens)) << 8);
    }

    /// <summary>
    /// The size as 16 or 17 digits times a power of ten, with as many trailing zeros as its rounding interval allows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Shortest(ulong bits, out int exponent)
    {
        ulong mantissa = (bits & (Hidden - 1)) | Hidden, odd = mantissa & 1;
        int binary = (int)((bits >> 52) & 0x7FF) - 1075, isBoundary = mantissa == Hidden ? 1 : 0;
        exponent = ((binary * 1262611) - (isBoundary * 524031)) >> 22;
        int shift = binary + PowersOfTen.Log2(-exponent) + 1;
        // In the range that Write handles, the power is exact in 64 bits.
        ulong power = PowersOfTen.Leading(-exponent).High;
        ulong lower = RoundToOdd(power, ((4 * mantissa) - 2 + (ulong)isBoundary) << shift) + odd;
        ulong centre = RoundToOdd(power, (4 * mantissa) << shift);
        ulong upper = RoundToOdd(power, ((4 * mantissa) + 2) << shift) - odd;

        ulong floor = centre >> 2, round = floor / 10 * 10;
        bool roundFits = lower <= 4 * round, nextRoundFits = (4 * round) + 40 <= upper;
        if (roundFits != nextRoundFits)
        {
            return round + (nextRoundFits ? 10UL : 0);
        }

        bool floorFits = lower <= 4 * floor, ceilingFits = (4 * floor) + 4 <= upper;
        bool goesUp = floorFits != ceilingFits ? ceilingFits : centre + (floor & 1) > (4 * floor) + 2;
        return floor + (goesUp ? 1UL : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong RoundToOdd(ulong power, ulong factor) =>
        Math.BigMul(power, factor, out ulong low) | (low != 0 ? 1UL : 0);
}
