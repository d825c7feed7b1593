using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// Extra variance for tags whose sound residuals have heavy tails. A relation that is nearly exact most of the time
/// would otherwise alarm at deviations that no engineer would call a fault. Gaussian tags get none.
/// </summary>
internal static class NoiseFloor
{
    private const int SampleRows = 5000;
    private const double Tail = 0.005, Allowance = 1.4, MostOfSpread = 0.05, FirstOfSpread = 0.1;

    /// <summary>A generous floor for the first pass: the core is the calmest half of the history.</summary>
    public static double[] First(Ellipsoid core, TagProfile[] profiles) =>
        [.. profiles.Select((tag, j) => Math.Pow(FirstOfSpread * core.Scaling.Scale[j], 2) + tag.RoundingVariance)];

    /// <summary>The variance to add to each variable, in engineering units.</summary>
    public static double[] Of(TrainingRows sound, Ellipsoid shape, TagProfile[] profiles, RunOptions run)
    {
        TrainingRows sample = sound.Sample(SampleRows);
        double gaussian = Distributions.ChiSquareLimit(1, Tail);
        ILookup<int, double> tails = LargeShares(sample, shape, Allowance * gaussian, run);
        return [.. profiles.Select((tag, j) =>
        {
            double quantile = tails[j].OrderDescending().ElementAtOrDefault(Math.Max(2, (int)(Tail * sample.Count)));
            double excess =
                Math.Clamp(((quantile / gaussian) - Allowance) / shape.Diagonal[j], 0, MostOfSpread * MostOfSpread);
            return (excess * Math.Pow(shape.Scaling.Scale[j], 2)) + tag.RoundingVariance;
        })];
    }

    private static ILookup<int, double> LargeShares(TrainingRows rows, Ellipsoid shape, double least, RunOptions run)
    {
        List<(int Variable, double Share)>[] found =
            [.. Enumerable.Range(0, rows.Chunks).Select(_ => new List<(int, double)>())];
        rows.ForEachBlock(shape.Scaling, BlockScorer.Wild, run, (scorer, chunk, _, count) =>
        {
            scorer.Score(count, shape, run.Kernels);
            for (int i = 0; i < count; i++)
            {
                if (scorer.Gaps[i] > 0 || scorer.Shares[i].LargestShare > least)
                {
                    Elimination state = scorer.Open(i);
                    for (int j = 0; j < state.Size; j++)
                    {
                        if (state.Share(j) > least)
                        {
                            found[chunk].Add((j, state.Share(j)));
                        }
                    }
                }
            }
        });
        return found.SelectMany(list => list).ToLookup(entry => entry.Variable, entry => entry.Share);
    }
}
