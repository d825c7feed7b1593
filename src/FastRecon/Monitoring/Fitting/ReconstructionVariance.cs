using FastRecon.Kernels;
using FastRecon.LinearAlgebra;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// Chooses the number of components by the variance of the reconstruction error, VRE (Qin and Dunia 2000).
/// </summary>
internal static class ReconstructionVariance
{
    /// <summary>Tharrault et al., equation 23, for 1 to n − 1 components of a correlation matrix.</summary>
    public static double[] Curve(Spectrum spectrum)
    {
        int n = spectrum.Values.Length;
        double[] curve = new double[n - 1];
        for (int j = 0; j < n; j++)
        {
            double variance = 0, residualShare = 0;
            for (int k = n - 1; k >= 1; k--)
            {
                double square = spectrum.Vectors[j, k] * spectrum.Vectors[j, k];
                variance += square * Math.Max(spectrum.Values[k], 0);
                residualShare += square;
                // A variable is never known worse than by its mean. Uncapped, one tag without redundancy would decide
                // alone.
                curve[k - 1] += variance < residualShare * residualShare
                    ? variance / (residualShare * residualShare)
                    : 1;
            }
        }

        return curve;
    }

    public static int BestComponents(Matrix covariance, RunOptions run)
    {
        double[] scale = [.. covariance.Diagonal().Select(variance => Math.Sqrt(Math.Max(variance, 1e-300)))];
        double[] curve = Curve(Dense.Eigen(
            Matrix.From(scale.Length, scale.Length, (i, j) => covariance[i, j] / (scale[i] * scale[j])), run));
        return 1 + Array.IndexOf(curve, curve.Min());
    }
}
