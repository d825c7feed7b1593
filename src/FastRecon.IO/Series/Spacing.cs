namespace FastRecon.IO.Series;

/// <summary>The usual time between samples, in ticks.</summary>
internal static class Spacing
{
    private const int CellsJudged = 1 << 21;

    private static readonly double[] RoundSeconds =
    [
        0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30,
        60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 28_800, 43_200, 86_400,
    ];

    /// <summary>The median of the forward steps, or 0 if there is none.</summary>
    public static long Median(IEnumerable<long> ticks)
    {
        long[] steps = [.. ticks.Zip(ticks.Skip(1), (earlier, later) => later - earlier).Where(step => step > 0)];
        Array.Sort(steps);
        return steps.Length == 0 ? 0 : steps[(steps.Length - 1) / 2];
    }

    /// <summary>Each tag's spacing over the first rows of a series.</summary>
    public static long[] OfTags(IRowSeries series, RunOptions run)
    {
        List<long>[] ticks = [.. series.Schema.Tags.Select(_ => new List<long>())];
        long cells = 0;
        foreach (TableBlock block in series.Read(Pass.Preview(run)).TakeWhile(_ => cells < CellsJudged))
        {
            for (int cell = 0; cell < block.Values.Length; cell++)
            {
                if (!TableBlock.IsAbsent(block.Values[cell]))
                {
                    ticks[cell % ticks.Length].Add(block.Times[cell / ticks.Length].Ticks);
                }
            }

            cells += block.Values.Length + block.Count;
            block.Release();
        }

        return [.. ticks.Select(Median)];
    }

    /// <summary>The round interval nearest to the median tag's spacing.</summary>
    public static TimeSpan RoundInterval(long[] spacings)
    {
        long[] known = [.. spacings.Where(spacing => spacing > 0).DefaultIfEmpty(TimeSpan.TicksPerSecond).Order()];
        double seconds = (double)known[(known.Length - 1) / 2] / TimeSpan.TicksPerSecond;
        return TimeSpan.FromMilliseconds(
            (long)Math.Round(1000 * RoundSeconds.MinBy(round => Math.Abs(Math.Log(round / seconds)))));
    }
}
