using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastRecon.IO.Values;

/// <summary>
/// Reads the usual form of a number, correctly rounded, several times faster than <see cref="double.Parse(string)"/>.
/// </summary>
internal static class PlainNumber
{
    private const int MostDigits = 19;

    private static ReadOnlySpan<double> ExactPowers =>
    [
        1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

    /// <summary>False means only that the text needs the general parser.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        if (text.IsEmpty)
        {
            return false;
        }

        int sign = text[0] == '-' ? 1 : 0, at = sign, exponent = 0;
        ulong digits = 0;
        ReadDigits(text, ref at, ref digits);
        int count = at - sign;
        if (count > 0 && at + 1 < text.Length && text[at] == mark)
        {
            int first = ++at;
            ReadFours(text, ref at, ref digits);
            ReadDigits(text, ref at, ref digits);
            exponent = first - at;
            count -= exponent;
        }

        if (count == 0 || (count > MostDigits && !HasFewSignificantDigits(text[sign..at], mark)))
        {
            return false;
        }

        if (at < text.Length)
        {
            int written = Exponent(text[at..]);
            if (written == int.MinValue)
            {
                return false;
            }

            exponent += written;
        }

        // Both operands are exact, so the one rounding is the right one (Clinger 1990).
        double size = digits <= 1UL << 53 && exponent is <= 0 and >= -22
            ? (long)digits / ExactPowers[-exponent]
            : Scale(digits, exponent);
        value = BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(size) | ((ulong)sign << 63));
        return !double.IsNaN(size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReadDigits(ReadOnlySpan<char> text, ref int at, ref ulong digits)
    {
        for (; (uint)at < (uint)text.Length && (uint)(text[at] - '0') <= 9; at++)
        {
            digits = (digits * 10) + (uint)(text[at] - '0');
        }
    }

    /// <summary>Takes four characters at a time as the 16-bit lanes of one integer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReadFours(ReadOnlySpan<char> text, ref int at, ref ulong digits)
    {
        for (; BitConverter.IsLittleEndian && at + 4 <= text.Length; at += 4)
        {
            ulong lanes = MemoryMarshal.Read<ulong>(MemoryMarshal.AsBytes(text.Slice(at, 4)));
            ulong four = lanes - 0x0030_0030_0030_0030;
            if ((((lanes + 0x0046_0046_0046_0046) | four) & 0xFF80_FF80_FF80_FF80) != 0)
            {
                return;
            }

            digits = (digits * 10_000) + ((four * 0x03E8_0064_000A_0001) >> 48);
        }
    }

    private static bool HasFewSignificantDigits(ReadOnlySpan<char> number, char mark) =>
        number.TrimStart(['0', mark]).Length <= MostDigits;

    private static int Exponent(ReadOnlySpan<char> text)
    {
        if (text.Length is < 2 or > 5 || text[0] is not ('e' or 'E'))
        {
            return int.MinValue;
        }

        int first = text[1] is '-' or '+' ? 2 : 1, at = first;
        ulong size = 0;
        ReadDigits(text, ref at, ref size);
        return at == first || at < text.Length ? int.MinValue : text[1] == '-' ? -(int)size : (int)size;
    }

    /// <summary>
    /// digits × 10^exponent by the Eisel-Lemire method, or NaN where 64 bits of the power do not settle the rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Scale(ulong digits, int exponent)
    {
        if (digits <= 1UL << 53 && exponent is >= 0 and <= 22)
        {
            return (long)digits * ExactPowers[exponent];
        }

        if (digits == 0 || Math.Abs(exponent) > PowersOfTen.Reach)
        {
            return double.NaN;
        }

        int zeros = BitOperations.LeadingZeroCount(digits);
        ulong high = Math.BigMul(digits << zeros, PowersOfTen.Leading(exponent).High, out ulong low);
        if ((high & 0x1FF) == 0x1FF || ((high & 0x1FF) == 0 && low == 0))
        {
            return double.NaN;
        }

        int top = (int)(high >> 63);
        ulong mantissa = ((high >> (top + 9)) + 1) >> 1;
        // The mantissa's leading bit, and any carry from rounding, add to the exponent.
        return BitConverter.UInt64BitsToDouble(
            ((ulong)(PowersOfTen.Log2(exponent) + 1085 + top - zeros) << 52) + mantissa);
    }
}
