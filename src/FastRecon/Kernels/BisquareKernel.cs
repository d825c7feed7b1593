using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// The bisquare loss of a squared residual, ρ(t) = 1 − (1 − t)³ for t = residual / scale below 1, and 1 beyond.
/// </summary>
internal static unsafe class BisquareKernel<V> where V : unmanaged, ISimd<V>
{
    /// <summary>Σ ρ(t), and Σ t·ρ′(t): how fast that sum falls with the logarithm of the scale.</summary>
    [MethodImpl(Hot)]
    public static (double Loss, double Slope) Sums(ReadOnlySpan<double> residuals, double scale)
    {
        Debug.Assert(scale > 0);
        int whole = residuals.Length - (residuals.Length % V.Count);
        V one = V.All(1), inverse = V.All(1 / scale), loss = default, slope = default;
        fixed (double* r = residuals)
        {
            for (nint i = 0; i < whole; i += V.Count)
            {
                V t = V.Min(V.Load(r + i) * inverse, one), rest = one - t, square = rest * rest;
                loss += one - (square * rest);
                slope = V.MultiplyAdd(t, square, slope);
            }
        }

        (double Loss, double Slope) sums = (V.Sum(loss), 3 * V.Sum(slope));
        (double Loss, double Slope) tail = whole < residuals.Length
            ? BisquareKernel<Scalar>.Sums(residuals[whole..], scale)
            : default;
        return (sums.Loss + tail.Loss, sums.Slope + tail.Slope);
    }

    /// <summary>The weights ρ′(t) = 3 (1 − t)², each at most its <paramref name="ceiling"/>.</summary>
    [MethodImpl(Hot)]
    public static void Weights(
        ReadOnlySpan<double> residuals, double scale, ReadOnlySpan<double> ceiling, Span<double> weights)
    {
        Debug.Assert(scale > 0 && Math.Min(ceiling.Length, weights.Length) >= residuals.Length);
        int whole = residuals.Length - (residuals.Length % V.Count);
        V one = V.All(1), inverse = V.All(1 / scale);
        fixed (double* r = residuals, cap = ceiling[..whole], w = weights[..whole])
        {
            for (nint i = 0; i < whole; i += V.Count)
            {
                V rest = one - V.Min(V.Load(r + i) * inverse, one);
                V.Store(V.Min(V.All(3) * rest * rest, V.Load(cap + i)), w + i);
            }
        }

        if (whole < residuals.Length)
        {
            BisquareKernel<Scalar>.Weights(residuals[whole..], scale, ceiling[whole..], weights[whole..]);
        }
    }
}
