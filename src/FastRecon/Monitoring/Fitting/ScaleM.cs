using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>The scale-M estimator of Tharrault, Mourot and Ragot. The step numbers are theirs.</summary>
internal static class ScaleM
{
    // The share of sound rows that step 11 keeps, and the change of scale at which a pass has settled.
    private const double KeptShare = 0.975, Tolerance = 1e-3;

    // ρ′(0), the most that a row can weigh.
    private const double FullWeight = 3;

    // An exact fit has no root, and any tiny scale gives it the right weights.
    private const double Tiny = 1e-24;

    // Newton's steps on the log of the scale: the longest, one that is rounding, and more than bisection alone needs.
    private const double LongestStep = 2, NoStep = 1e-13;
    private const int MostSteps = 100;

    /// <summary>Makes up for the tails that step 11 cuts off sound data (Croux and Haesbroeck 1999).</summary>
    public static double TrimmingFactor(int n) =>
        KeptShare / (1 - Distributions.ChiSquareTail(n + 2, Distributions.ChiSquareLimit(n, 1 - KeptShare)));

    /// <summary>Steps 1 to 11, as far as the choice of rows: their sample moments are the estimate.</summary>
    public static (bool[] Kept, bool Converged) ChooseRows(
        Cloud cloud, Matrix localCovariance, int components, int iterations)
    {
        int rows = cloud.Count, n = cloud.Variables;
        double delta = (rows - n + components - 1) / (2.0 * rows);
        Pass residual =
            Reweight(cloud, localCovariance, components.., delta, [.. Enumerable.Repeat(FullWeight, rows)], iterations);
        Pass principal =
            Reweight(cloud, residual.Estimate.Covariance, ..components, delta, residual.Weights, iterations);

        double[] distances = cloud.Distances(principal.Estimate);
        double limit = cloud.Consistency(distances) * Distributions.ChiSquareLimit(n, 1 - KeptShare);
        limit = Math.Max(limit, OrderStatistics.Quantile([.. distances], Math.Min(1, (rows + n + 1) / (2.0 * rows))));
        return ([.. distances.Select(distance => distance <= limit)], residual.Converged && principal.Converged);
    }

    /// <summary>The σ at which the mean bisquare loss of residual/σ is δ (equation 15).</summary>
    public static double Scale(double[] residuals, double delta, KernelSet kernels)
    {
        double scale = Math.Max(Tiny, 4 * OrderStatistics.Median([.. residuals]));
        double below = 0, above = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostSteps && above > Tiny; iteration++)
        {
            (double loss, double slope) = kernels.BisquareSums(residuals, scale);
            double step =
                Math.Clamp((loss - (delta * residuals.Length)) / Math.Max(slope, Tiny), -LongestStep, LongestStep);
            if (Math.Abs(step) < NoStep)
            {
                break;
            }

            below = step > 0 ? scale : below;
            above = step > 0 ? above : scale;
            double newton = scale * Math.Exp(step);
            scale = newton > below && newton < above ? newton : Math.Sqrt(below * above);
        }

        return scale;
    }

    /// <summary>Steps 2 to 5 in the residual space, or 7 to 10 in the principal space.</summary>
    private static Pass Reweight(
        Cloud cloud, Matrix covariance, Range space, double delta, double[] ceiling, int iterations)
    {
        Matrix basis = Axes(covariance, space, cloud.Run);
        double[] center = cloud.MedianIn(basis), weights = new double[cloud.Count];
        double previous = double.PositiveInfinity;
        for (int iteration = 1; ; iteration++)
        {
            double[] residuals = cloud.SquaredNorms(center, basis);
            basis.Release();
            double scale = Scale(residuals, delta, cloud.Run.Kernels);
            cloud.Run.Kernels.BisquareWeights(residuals, scale, ceiling, weights);
            Estimate estimate = cloud.WeightedMoments(weights);
            bool converged = Math.Abs(1 - (scale / previous)) <= Tolerance;
            if (converged || iteration == iterations)
            {
                return new(estimate, weights, converged);
            }

            basis = Axes(estimate.Covariance, space, cloud.Run);
            center = estimate.Mean;
            previous = scale;
            estimate.Covariance.Release();
        }
    }

    private static Matrix Axes(Matrix covariance, Range space, RunOptions run)
    {
        Matrix all = Dense.Eigen(covariance, run).Vectors, axes = all.ColumnRange(space);
        all.Release();
        return axes;
    }

    private sealed record Pass(Estimate Estimate, double[] Weights, bool Converged);
}
