using System.Runtime.CompilerServices;

namespace FastRecon.Kernels;

/// <summary>Elementary functions, written once for every width.</summary>
internal static class SimdMath
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// Compiles a loop fully at its first call: unoptimised, the vector wrappers are a hundred times slower.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>Keep the exponentials, and their products with data, clear of the slow subnormal range.</summary>
    public const double LowestExponent = -500, LowestSingleExponent = -60;

    /// <summary>Adding 1.5 · 2⁵² to an integer leaves it in the lowest bits.</summary>
    public const double ToLowBits = 6755399441055744;

    /// <summary>So does 1.5 · 2²³ in a float.</summary>
    public const float ToLowBitsOfSingle = 12582912;

    /// <summary>2^x for an x that does not overflow, and no less than 2 to the lowest exponent.</summary>
    [MethodImpl(Inline)]
    public static V Exp2<V, T>(V x) where V : unmanaged, IRegister<V, T> where T : unmanaged
    {
        x = V.Max(x, V.All(typeof(T) == typeof(float) ? LowestSingleExponent : LowestExponent));
        V fraction = V.Fraction(x);
        return V.Scale(typeof(T) == typeof(float) ? RoughPower(fraction) : Power(fraction), x);
    }

    /// <summary>2^f from 0 to 1, within 2e-12 (Chebyshev fit of degree 8).</summary>
    [MethodImpl(Inline)]
    private static V Power<V>(V f) where V : unmanaged, IArithmetic<V>
    {
        V p = V.All(1.8745809116573146e-06);
        p = V.MultiplyAdd(p, f, V.All(1.4153398218404071e-05));
        p = V.MultiplyAdd(p, f, V.All(0.000155178796818428));
        p = V.MultiplyAdd(p, f, V.All(0.00133267086505371));
        p = V.MultiplyAdd(p, f, V.All(0.009618368643152339));
        p = V.MultiplyAdd(p, f, V.All(0.055504061781822885));
        p = V.MultiplyAdd(p, f, V.All(0.24022651154415925));
        p = V.MultiplyAdd(p, f, V.All(0.693147180387658));
        return V.MultiplyAdd(p, f, V.All(1.000000000001063));
    }

    /// <summary>The same within 8e-8 (degree 5).</summary>
    [MethodImpl(Inline)]
    private static V RoughPower<V>(V f) where V : unmanaged, IArithmetic<V>
    {
        V p = V.All(0.00187623295);
        p = V.MultiplyAdd(p, f, V.All(0.00899258403));
        p = V.MultiplyAdd(p, f, V.All(0.0558236045));
        p = V.MultiplyAdd(p, f, V.All(0.24015453));
        p = V.MultiplyAdd(p, f, V.All(0.693152968));
        return V.MultiplyAdd(p, f, V.All(0.999999927));
    }
}
