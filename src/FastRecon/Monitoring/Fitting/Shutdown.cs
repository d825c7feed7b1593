namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// When all flows are zero their linear relations still hold, so distance alone may not keep a stopped plant out of the
/// model. Such rows are known by several tags reading about zero at once, far from where they run.
/// </summary>
internal static class Shutdown
{
    private const double NearZero = 0.1, LeastDeviationsFromZero = 3, LeastShareOfTags = 0.25;
    private const int LeastTags = 3;

    /// <summary>
    /// The rows in which the plant runs. If so many are stopped that they could be a mode of operation, all rows.
    /// </summary>
    public static TrainingRows Without(TrainingRows rows, TagProfile[] profiles, RunOptions run)
    {
        int[] telling = [.. Enumerable.Range(0, rows.Variables).Where(j =>
            rows.Map.Features[j].Reading >= 0 && !profiles[j].IsSwitch
                && Math.Abs(profiles[j].Median) > LeastDeviationsFromZero * profiles[j].Scale)];
        double needed = Math.Max(LeastTags, LeastShareOfTags * telling.Length);
        if (telling.Length < needed)
        {
            return rows;
        }

        bool[] isStopped = new bool[rows.Count];
        Scaling shareOfMedian = new(new double[rows.Variables], [.. profiles.Select(tag => tag.Median)]);
        rows.ForEachBlock(shareOfMedian, BlockScorer.Wild, run, (scorer, _, first, count) =>
        {
            for (int i = 0; i < count; i++)
            {
                isStopped[first + i] = Zeros(scorer.Block[i], telling) >= needed;
            }
        });
        int stopped = isStopped.AsSpan().Count(true);
        return stopped > 0 && stopped < Widening.ModeShare * rows.Count
            ? rows.Where(position => !isStopped[position])
            : rows;
    }

    private static int Zeros(ReadOnlySpan<double> shares, int[] variables)
    {
        int zeros = 0;
        foreach (int j in variables)
        {
            zeros += Math.Abs(shares[j]) < NearZero ? 1 : 0;
        }

        return zeros;
    }
}
