using System.Numerics;

namespace FastRecon.IO.Values;

/// <summary>
/// The leading 128 bits of each power of ten, rounded down. Exact parsing and shortest printing both rest on them.
/// </summary>
internal static class PowersOfTen
{
    /// <summary>Numbers beyond this are rare in a plant, and are left to the runtime's slower routines.</summary>
    public const int Reach = 80;

    private static readonly (ulong High, ulong Low)[] Table = Build();

    public static (ulong High, ulong Low) Leading(int exponent) => Table[exponent + Reach];

    /// <summary>⌊log₂ 10^exponent⌋.</summary>
    public static int Log2(int exponent) => (exponent * 1741647) >> 19;

    private static (ulong, ulong)[] Build()
    {
        (ulong, ulong)[] table = new (ulong, ulong)[(2 * Reach) + 1];
        for (int exponent = -Reach; exponent <= Reach; exponent++)
        {
            BigInteger power = BigInteger.Pow(10, Math.Abs(exponent));
            int shift = 127 - Log2(exponent);
            BigInteger bits = exponent >= 0 ? power << shift : (BigInteger.One << shift) / power;
            table[exponent + Reach] = ((ulong)(bits >> 64), (ulong)(bits & ulong.MaxValue));
        }

        return table;
    }
}
