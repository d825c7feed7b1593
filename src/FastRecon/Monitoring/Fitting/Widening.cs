using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// Two kinds of normal operation that growth cannot reach step by step. Each test gives a wider model to grow from, or
/// null.
/// </summary>
internal static class Widening
{
    /// <summary>The least share of the history that counts as a mode of operation.</summary>
    public const double ModeShare = 0.22;

    private const double ModeSpread = 0.3;
    private const double OftenShare = 0.03, PardonedShare = 0.7, UnexplainedShare = 0.5;
    private const int MostTrials = 4, LeastFaults = 20;

    /// <summary>
    /// A large share of rejected rows that vary as the running plant does is another operating mode. A shutdown does
    /// not vary so.
    /// </summary>
    public static Estimate? ByAnotherMode(RowSieve sieve, Ellipsoid shape, Func<TrainingRows, Ellipsoid> core)
    {
        TrainingRows rejected = sieve.Rows.Where(position => sieve.Uses[position] == RowUse.Rejected);
        if (rejected.Count < Math.Max(ModeShare * sieve.Rows.Count, (2 * shape.Size) + 4))
        {
            return null;
        }

        Ellipsoid other = core(rejected);
        double[] spreads = [.. other.Scaling.Scale.Select((scale, j) => scale / shape.Scaling.Scale[j])];
        if (OrderStatistics.Median([.. spreads]) is < ModeSpread or > 1 / ModeSpread)
        {
            return null;
        }

        double share = (double)rejected.Count / sieve.Rows.Count;
        double[] offset =
        [
            .. other.Scaling.Center.Select((center, j) => (center - shape.Scaling.Center[j]) / shape.Scaling.Scale[j]),
        ];
        return new([.. offset.Select(step => share * step)], Matrix.From(shape.Size, shape.Size, (i, j) =>
            double.Lerp(shape.Correlation[i, j], other.Correlation[i, j] * (spreads[i] * spreads[j]), share)
                + (share * (1 - share) * (offset[i] * offset[j]))));
    }

    /// <summary>
    /// A controlled variable sits at its set point in the core, so leaving it looks like a sensor fault. But unlike a
    /// fault it follows from the other tags. So a tag that is blamed often gets its smaller faults back on trial, and
    /// keeps them if the other tags then explain most of their variance.
    /// </summary>
    public static Estimate? ByAnotherRegime(RowSieve sieve, Ellipsoid shape, double limit, RunOptions run)
    {
        int rows = sieve.Rows.Count;
        IGrouping<int, double>[] blamed = [.. sieve.Faults
            .Where(fault => fault.Variable >= 0)
            .GroupBy(fault => fault.Variable, fault => fault.Size)
            .Where(sizes => sizes.Count() >= Math.Max(LeastFaults, OftenShare * rows))
            .OrderByDescending(sizes => sizes.Count())
            .Take(MostTrials)];
        foreach (IGrouping<int, double> sizes in blamed)
        {
            int j = sizes.Key;
            double largest = OrderStatistics.Quantile([.. sizes], PardonedShare);
            double takenBack = sizes.Where(size => size <= largest).Sum(size => size * size) / rows;
            Estimate without = sieve.Sift(shape, limit, run, pardon: new(j, 0));
            Estimate with = sieve.Sift(shape, limit, run, pardon: new(j, largest));
            if (Unexplained(with, j)
                - Unexplained(without, j) < UnexplainedShare * takenBack * (rows - shape.Size) / rows)
            {
                return with;
            }
        }

        return null;

        // A lasting fault is in the sensor's lagged and derived copies too, so they explain nothing.
        double Unexplained(Estimate estimate, int j)
        {
            Elimination others = new(shape.Size, tolerance: 0);
            others.Bind(Ellipsoid.From(shape.Scaling, estimate, run));
            others.Free([.. sieve.Rows.Map.Relatives(j)]);
            return estimate.Covariance[j, j] / others.Curvature[j];
        }
    }
}
