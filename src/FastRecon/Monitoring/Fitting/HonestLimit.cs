using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// A limit that holds on rows the model has not seen. Plant data are autocorrelated and drift, so the χ² limit is far
/// too tight. Each contiguous fifth of the history is scored by a model of the other four.
/// </summary>
internal static class HonestLimit
{
    // Enough to leave two hundred rows beyond the measured quantile.
    private const int SampleRows = 20_000;

    public static double Of(RowSieve sieve, Scaling units, double[] floor, Limits limits, double alpha, RunOptions run)
    {
        TrainingRows rows = sieve.Rows;
        int n = rows.Variables, chunksPerFold = rows.Chunks / TrainingRows.Folds;
        double tail = Math.Max(alpha, Growth.MeasuredTail), used = sieve.Parts.Sum(part => part.Weight);
        List<double> quantiles = [];
        for (int fold = 0; fold < TrainingRows.Folds; fold++)
        {
            int from = rows.Start(fold * chunksPerFold), to = rows.Start((fold + 1) * chunksPerFold);
            Moments[] others = [.. sieve.Parts.Where((_, chunk) => chunk / chunksPerFold != fold)];
            TrainingRows heldOut =
                rows.Where(position => position >= from && position < to && sieve.Uses[position] == RowUse.Sound);
            if (heldOut.Count > 0 && others.Sum(part => part.Weight) > n + 2)
            {
                Ellipsoid shape = Moments.Combine(others).Spend(units, run, floor);
                quantiles.Add(
                    OrderStatistics.Quantile(Distances(heldOut.Sample(SampleRows), shape, limits, run), 1 - tail));
                shape.Release();
            }
        }

        // The median, because a fifth that holds a season of its own says nothing about a model that has seen it.
        double measured = OrderStatistics.Median([.. quantiles]) * Distributions.ChiSquareLimit(n, alpha)
            / Distributions.ChiSquareLimit(n, tail);
        return double.MaxNumber(measured, Distributions.HotellingLimit(n, Math.Max(used, n + 2), alpha));
    }

    private static double[] Distances(TrainingRows rows, Ellipsoid shape, Limits limits, RunOptions run)
    {
        double[] distances = new double[rows.Count];
        rows.ForEachBlock(shape.Scaling, BlockScorer.Wild, run, (scorer, _, first, count) =>
        {
            scorer.Score(count, shape, run.Kernels);
            for (int i = 0; i < count; i++)
            {
                distances[first + i] = scorer.Gaps[i] == 0
                    ? scorer.Shares[i].Distance
                    : limits.AsComplete(scorer.Open(i));
            }
        });
        return distances;
    }
}
