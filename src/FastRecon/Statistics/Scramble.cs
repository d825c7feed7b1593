using System.Runtime.CompilerServices;

namespace FastRecon.Statistics;

/// <summary>Hashes that are the same in every process, which <see cref="HashCode"/> is not.</summary>
internal static class Scramble
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>A number in [0, 1) that looks random.</summary>
    public static double Uniform(long key) => (Mix(Mix((ulong)key + 1)) >> 11) / (double)(1UL << 53);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ulong Row(ReadOnlySpan<double> row)
    {
        ulong sum = 0, salt = 0;
        foreach (double cell in row)
        {
            sum += Mix(Mix(BitConverter.DoubleToUInt64Bits(cell) + (salt += Golden)));
        }

        return sum;
    }

    private static ulong Mix(ulong x) => Math.BigMul(x, Golden, out ulong low) ^ low;
}
