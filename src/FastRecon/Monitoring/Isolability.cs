using System.Numerics.Tensors;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;

namespace FastRecon.Monitoring;

/// <summary>Orthonormal bases of what a set's faults can do in the whitened principal and residual spaces.</summary>
internal sealed record FaultSignature(List<double[]> Principal, List<double[]> Residual);

/// <summary>The distances between fault directions of Tharrault et al., equations 34 to 36.</summary>
internal sealed class Isolability(Spectrum spectrum, int components)
{
    public static double Between(FaultSignature a, FaultSignature b) =>
        Math.Max(Distance(a.Principal, b.Principal), Distance(a.Residual, b.Residual));

    public FaultSignature Signature(int[] set) => new(Basis(set, ..components), Basis(set, components..));

    /// <summary>
    /// The 2-norm of the difference of two projectors, which is the sine of their largest principal angle.
    /// </summary>
    private static double Distance(List<double[]> a, List<double[]> b)
    {
        if (a.Count != b.Count || a.Count == 0)
        {
            return a.Count == b.Count ? 0 : 1;
        }

        double[][] cosines = [.. a.Select(u => b.Select(v => TensorPrimitives.Dot<double>(u, v)).ToArray())];
        double leastSquare = a.Count == 1
            ? cosines[0][0] * cosines[0][0]
            : Dense.Eigen(
                Matrix.From(a.Count, a.Count, (i, j) => TensorPrimitives.Dot<double>(cosines[i], cosines[j])),
                RunOptions.Default).Values[^1];
        return Math.Sqrt(Math.Clamp(1 - leastSquare, 0, 1));
    }

    // Dropping dependent directions is the pseudo-inverse that a set larger than the space needs.
    private List<double[]> Basis(int[] set, Range space) => Dense.Orthonormalise(set.Select(j =>
        spectrum.Vectors[j][space].ToArray()
            .Zip(spectrum.Values[space], (loading, variance) => loading / Math.Sqrt(Math.Max(variance, 1e-16)))
            .ToArray()));
}
