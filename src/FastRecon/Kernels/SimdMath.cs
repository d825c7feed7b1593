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

    // Adding 1.5 · 2⁵² rounds to an integer and leaves it in the low bits.
    private const double Rounder = 6755399441055744;

    /// <summary>2^max(x, <see cref="LowestExponent"/>) for x below 1000, within 2e-12 (Chebyshev fit of degree 8).</summary>
    [MethodImpl(Inline)]
    public static V Exp2<V>(V x) where V : unmanaged, ISimd<V>
    {
        x = V.Max(x, V.All(LowestExponent));
        V whole = x + V.All(Rounder);
        V f = x - (whole - V.All(Rounder));
        V p = V.All(1.325523330378235e-06);
        p = V.MultiplyAdd(p, f, V.All(1.5310079485165687e-05));
        p = V.MultiplyAdd(p, f, V.All(0.00015403455796434364));
        p = V.MultiplyAdd(p, f, V.All(0.0013333450566702122));
        p = V.MultiplyAdd(p, f, V.All(0.009618129159425164));
        p = V.MultiplyAdd(p, f, V.All(0.055504109412085445));
        p = V.MultiplyAdd(p, f, V.All(0.24022650695814185));
        p = V.MultiplyAdd(p, f, V.All(0.6931471805459327));
        p = V.MultiplyAdd(p, f, V.All(0.9999999999999997));
        return V.AddToExponent(p, whole);
    }
}
