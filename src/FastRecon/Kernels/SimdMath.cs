using System.Runtime.CompilerServices;

namespace FastRecon.Kernels;

/// <summary>Elementary functions, written once for every width.</summary>
internal static class SimdMath
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Compiles a loop fully at its first call: unoptimised, the vector wrappers are a hundred times slower.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>Keeps <see cref="Exp2"/>, and its products with data, clear of the slow subnormal range.</summary>
    public const double LowestExponent = -500;

    /// <summary>Adding 1.5 · 2⁵² to an integer leaves it in the lowest bits.</summary>
    public const double ToLowBits = 6755399441055744;

    /// <summary>2^max(x, <see cref="LowestExponent"/>) for x below 1000, within 2e-12 (Chebyshev fit of degree 8).</summary>
    [MethodImpl(Inline)]
    public static V Exp2<V>(V x) where V : unmanaged, ISimd<V>
    {
        x = V.Max(x, V.All(LowestExponent));
        V f = V.Fraction(x), p = V.All(1.8745809116573146e-06);
        p = V.MultiplyAdd(p, f, V.All(1.4153398218404071e-05));
        p = V.MultiplyAdd(p, f, V.All(0.000155178796818428));
        p = V.MultiplyAdd(p, f, V.All(0.00133267086505371));
        p = V.MultiplyAdd(p, f, V.All(0.009618368643152339));
        p = V.MultiplyAdd(p, f, V.All(0.055504061781822885));
        p = V.MultiplyAdd(p, f, V.All(0.24022651154415925));
        p = V.MultiplyAdd(p, f, V.All(0.693147180387658));
        p = V.MultiplyAdd(p, f, V.All(1.000000000001063));
        return V.Scale(p, x);
    }
}
