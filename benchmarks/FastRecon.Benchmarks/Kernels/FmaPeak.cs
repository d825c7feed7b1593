using System.Runtime.CompilerServices;
using FastRecon.Kernels;

namespace FastRecon.Benchmarks.Kernels;

/// <summary>
/// The machine's rate of fused multiply-adds, from twelve independent chains that never touch memory.
/// </summary>
internal static class FmaPeak
{
    private const int Chunks = 64;

    /// <summary>Does so many flops and nothing else, shared between the threads.</summary>
    public static void Burn(double flops, RunOptions run) => Workers.For(Chunks, run, _ => Burn(flops / Chunks));

    private static double Burn(double flops) => KernelSet.Widest.Bits switch
    {
        512 => Chains<Simd512>(flops),
        256 => Chains<Simd256>(flops),
        128 => Chains<Simd128>(flops),
        _ => Chains<Scalar>(flops),
    };

    // Nothing is called while the chains are live, so they stay in registers.
    [MethodImpl(SimdMath.Hot)]
    private static double Chains<V>(double flops) where V : unmanaged, ISimd<V>
    {
        long steps = (long)(flops / (2 * 12 * V.Count));
        V x = V.All(flops), y = V.All(1e-9);
        V a = x;
        V b = a + x;
        V c = b + x;
        V d = c + x;
        V e = d + x;
        V f = e + x;
        V g = f + x;
        V h = g + x;
        V i = h + x;
        V j = i + x;
        V k = j + x;
        V l = k + x;
        for (long step = 0; step < steps; step++)
        {
            (a, b, c) = (V.MultiplyAdd(x, y, a), V.MultiplyAdd(x, y, b), V.MultiplyAdd(x, y, c));
            (d, e, f) = (V.MultiplyAdd(x, y, d), V.MultiplyAdd(x, y, e), V.MultiplyAdd(x, y, f));
            (g, h, i) = (V.MultiplyAdd(x, y, g), V.MultiplyAdd(x, y, h), V.MultiplyAdd(x, y, i));
            (j, k, l) = (V.MultiplyAdd(x, y, j), V.MultiplyAdd(x, y, k), V.MultiplyAdd(x, y, l));
        }

        return V.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}
