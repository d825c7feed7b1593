using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastRecon.IO.Values;

/// <summary>
/// Prints readings with at most eight digits before the point and seven after it, several at a time. No other decimal
/// of 15 digits reads back as the same double, so the text is that of <see cref="ShortestNumber"/>, which prints the
/// rest.
/// </summary>
internal static class ShortDecimals
{
    private const ulong NotShort = ulong.MaxValue, Zeros = 0x3030_3030_3030_3030, PointAndZeros = 0x3030_3030_3030_302E;

    // Adding this leaves a whole number in the low bits of a double.
    private const double Shifter = 1L << 52;

    /// <summary>Finds each value's digits, one in each byte, before the point and after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Split(ReadOnlySpan<double> values, Span<ulong> wholes, Span<ulong> fractions)
    {
        Vector<double> scale = new(1e7);
        int at = 0;
        for (; BitConverter.IsLittleEndian && at <= values.Length - Vector<double>.Count; at += Vector<double>.Count)
        {
            Vector<double> size = Vector.Abs(new Vector<double>(values[at..]));
            Vector<double> steps = Vector.Round(size * scale), whole = Vector.Floor(size);
            Vector<long> isShort = Vector.Equals(steps / scale, size) & Vector.LessThan(size, new(1e8))
                & (Vector.GreaterThanOrEqual(size, new(ShortestNumber.Smallest))
                    | Vector.Equals(size, Vector<double>.Zero));
            Spread(whole).CopyTo(wholes[at..]);
            (Spread(steps - (whole * scale)) | ~Vector.AsVectorUInt64(isShort)).CopyTo(fractions[at..]);
        }

        fractions[at..values.Length].Fill(NotShort);
    }

    /// <summary>As <see cref="ShortestNumber.Write"/>, given what <see cref="Split"/> found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Write(double value, ulong whole, ulong fraction, Span<byte> destination)
    {
        if (fraction == NotShort)
        {
            return ShortestNumber.Write(value, destination);
        }

        int sign = (int)(BitConverter.DoubleToUInt64Bits(value) >> 63);
        int leadingBits = BitOperations.TrailingZeroCount(whole | (1UL << 56)) & 56;
        int point = sign + 8 - (leadingBits >> 3);
        destination[0] = (byte)'-';
        BinaryPrimitives.WriteUInt64LittleEndian(destination.Slice(sign, 8), (whole | Zeros) >> leadingBits);
        BinaryPrimitives.WriteUInt64LittleEndian(destination.Slice(point, 8), fraction | PointAndZeros);
        return point + 8 - (BitOperations.LeadingZeroCount(fraction) >> 3);
    }

    /// <summary>Eight decimal digits in each lane, one in each byte, the first in the lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Spread(Vector<double> number)
    {
        Vector<double> upper = Vector.Floor((number + new Vector<double>(0.5)) * 1e-4), lower = number - (upper * 1e4);
        Vector<uint> fours = Vector.AsVectorUInt32(Whole(upper) | (Whole(lower) << 32));
        Vector<uint> hundreds = (fours * 10_486) >> 20;
        Vector<ushort> twos = Vector.AsVectorUInt16(hundreds | ((fours - (hundreds * 100)) << 16));
        Vector<ushort> tens = (twos * 103) >> 10;
        return Vector.AsVectorUInt64(tens | ((twos - (tens * 10)) << 8));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Whole(Vector<double> number) =>
        Vector.AsVectorUInt64(number + new Vector<double>(Shifter)) & new Vector<ulong>(uint.MaxValue);
}
