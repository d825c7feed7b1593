using System.Numerics.Tensors;
using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring.Learning;

/// <summary>Turns the moments of a history's clouds into the clouds to expect of its future.</summary>
/// <param name="AreSteps">Whether the rows are steps, which make one cloud about zero.</param>
/// <param name="IsDiagonal">Whether the variables are taken as unrelated.</param>
/// <param name="Added">A variance to add to each variable, such as that of its rounding.</param>
internal sealed record Shrinkage(bool AreSteps, bool IsDiagonal, double[] Added)
{
    // A regime has few independent rows, so its scatter is drawn this far towards the mean of all.
    private const double Pooling = 0.4;

    // A tight relation loosens with time, so each variable gets more noise than the history shows: this share of the
    // variance of its levels or steps, but no more than so many times what the others leave of it.
    private const double LevelRidge = 0.002, StepRidge = 0.01, RidgeResiduals = 4;

    // Exactly collinear tags stay invertible with this share, of a variance that counts as at least that.
    private const double LeastRidge = 1e-6, LeastVariance = 1e-3;

    public Regime[] Shrink(Estimate[] clouds, double[] shares, RunOptions run)
    {
        int n = Added.Length;
        double[] pooled = new double[Triangle.Length(n)];
        double[][] scatters =
            [.. clouds.Select(cloud => Triangle.Pack(n, (i, j) => IsDiagonal && i != j ? 0 : cloud.Covariance[i, j]))];
        for (int k = 0; k < clouds.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(scatters[k], shares[k], pooled, pooled);
        }

        double[] ridge = Ridge(pooled, run);
        foreach (double[] scatter in scatters)
        {
            TensorPrimitives.Lerp(scatter, pooled, Pooling, scatter);
            for (int j = 0; j < n; j++)
            {
                scatter[Triangle.Length(j) + j] += ridge[j];
            }
        }

        return
        [
            .. clouds.Select((cloud, k) => new Regime(shares[k], AreSteps ? new double[n] : cloud.Mean, scatters[k])),
        ];
    }

    private double[] Ridge(double[] pooled, RunOptions run)
    {
        double[] variances = [.. Added.Select((_, j) => AreSteps ? pooled[Triangle.Length(j) + j] : 1)];
        double[] least = [.. variances.Select(variance => LeastRidge * Math.Max(LeastVariance, variance))];
        Shape shape = Shape.Of(new(1, [], pooled), least, run);
        double share = AreSteps ? StepRidge : LevelRidge;
        return [.. least.Select(
            (floor, j) => floor + Added[j] + Math.Min(share * variances[j], RidgeResiduals / shape.Diagonal[j]))];
    }
}
