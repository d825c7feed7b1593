using System.Numerics.Tensors;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// A slow drift, or a bias that lasts long enough, cannot be told from normal operation and is learned. It leaves a
/// mark: the tag's residual then varies more between periods of the history than within them.
/// </summary>
internal static class Drift
{
    private const double SlowShare = 0.5, LeastRedundancy = 2, LeastRowsInPeriod = 20;

    /// <summary>A sentence on the tag that drifts most, or null.</summary>
    /// <param name="sieve">The last pass over the history.</param>
    /// <param name="units">The scaling of that pass.</param>
    /// <param name="shape">The model that came of it.</param>
    public static string? Note(RowSieve sieve, Scaling units, Ellipsoid shape)
    {
        Moments[] periods = [.. sieve.Parts.Where(part => part.Weight >= LeastRowsInPeriod)];
        double[][] offsets = [.. periods.Select(period => period.Mean()
            .Select((mean, j) => (units.Center[j] - shape.Scaling.Center[j] + (mean * units.Scale[j]))
                * shape.Scaling.Factor[j]).ToArray())];
        int worst = Enumerable.Range(0, shape.Size)
            .Where(j => periods.Length > 1 && sieve.Rows.Map.Features[j].Reading >= 0
                && shape.Diagonal[j] > LeastRedundancy && Share(j) > SlowShare)
            .OrderByDescending(Share).FirstOrDefault(-1);
        if (worst < 0)
        {
            return null;
        }

        double range = (Residuals(worst).Max() - Residuals(worst).Min()) * shape.Scaling.Scale[worst];
        return FormattableString.Invariant(
            $"Over the history, {sieve.Rows.Map.Features[worst].Name} drifts by {range:G3} against the other tags, ")
            + "and the model takes that as normal. If it is a fault, fit on a sound period instead.";

        IEnumerable<double> Residuals(int j) =>
            offsets.Select(offset => TensorPrimitives.Dot<double>(shape.Precision[j], offset) / shape.Diagonal[j]);

        double Share(int j) => shape.Diagonal[j] * Residuals(j).Zip(periods, (r, period) => period.Weight * r * r).Sum()
            / periods.Sum(period => period.Weight);
    }
}
