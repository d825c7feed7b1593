using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>What one variable's readings look like.</summary>
/// <param name="Median">Their median.</param>
/// <param name="Scale">A robust standard deviation, never zero.</param>
/// <param name="Step">The resolution of a coarsely quantised tag, else 0.</param>
/// <param name="IsSwitch">Whether it takes two values only.</param>
/// <param name="Problem">Why it cannot be modelled, or null.</param>
internal sealed record TagProfile(
    double Median, double Scale, double Step = 0, bool IsSwitch = false, string? Problem = null)
{
    public double RoundingVariance => Step * Step / 12;

    public static TagProfile Unusable(string problem) => new(0, 1, Problem: problem);
}

/// <summary>Decides which tags can be modelled, and how each is standardised.</summary>
internal static class TagScreen
{
    private const int SampleRows = 4096;
    private const double LeastCoverage = 0.02, LeastStateShare = 0.1;

    /// <param name="rows">The history.</param>
    /// <param name="trims">
    /// Whether the estimator keeps about half of the rows at first, and so could not see a mostly frozen tag move.
    /// </param>
    /// <param name="run">Threads.</param>
    public static TagProfile[] Profile(TrainingRows rows, bool trims, RunOptions run)
    {
        TrainingRows sample = rows.Sample(SampleRows);
        double[][] columns = Columns(sample, skipRepeats: trims);
        int fullest = columns.Max(column => column.Length), candidates = columns.Count(column => column.Length > 0);
        int needed = (int)Math.Max(LeastCoverage * fullest, Math.Min(fullest / 2, (2 * candidates) + 4));
        TagProfile[] profiles = new TagProfile[columns.Length];
        Workers.For(columns.Length, run, j =>
        {
            double[] column = columns[j];
            Array.Sort(column);
            bool isScarce = column.Length < Math.Max(1, needed);
            // The sample may have missed the only readings, or the only movement.
            if (sample != rows && (column.Length == 0 || column[0] == column[^1]))
            {
                column = SortedColumn(rows, j);
            }

            profiles[j] = column.Length == 0 ? TagProfile.Unusable("it has no good reading")
                : isScarce ? TagProfile.Unusable("it has too few good readings")
                : Describe(column, trims);
        });
        return profiles;
    }

    private static TagProfile Describe(double[] sorted, bool trims)
    {
        (int distinct, int commonest, double mode, double step) = Levels(sorted);
        double frozenShare = (double)commonest / sorted.Length;
        if (distinct == 1)
        {
            return TagProfile.Unusable($"it is constant at {mode:G6}");
        }

        if (distinct == 2 && frozenShare <= 1 - LeastStateShare)
        {
            return new(mode, step / 2, IsSwitch: true);
        }

        if (trims && frozenShare > 0.5)
        {
            return TagProfile.Unusable($"it stays at {mode:G6} in {Math.Floor(100 * frozenShare)}% of its readings");
        }

        (double median, double sigma) = OrderStatistics.MedianAndSigma(sorted);
        if (sigma == 0)
        {
            sigma = OrderStatistics.Median([.. sorted.Where(deviation => deviation > 0)]);
        }

        return sigma is > 1e-140 and < 1e140
            ? new(median, sigma, distinct <= sorted.Length / 4 ? step : 0)
            : TagProfile.Unusable("its readings are too large or too small to square");
    }

    private static (int Distinct, int Commonest, double Mode, double Step) Levels(double[] sorted)
    {
        int distinct = 0;
        int commonest = 0;
        double mode = 0;
        double step = double.PositiveInfinity;
        for (int from = 0, to = 1; from < sorted.Length; to++)
        {
            if (to == sorted.Length || sorted[to] != sorted[from])
            {
                (commonest, mode) = to - from > commonest ? (to - from, sorted[from]) : (commonest, mode);
                step = to < sorted.Length ? Math.Min(step, sorted[to] - sorted[from]) : step;
                distinct++;
                from = to;
            }
        }

        return (distinct, commonest, mode, step);
    }

    /// <summary>
    /// Each variable's finite values. A frozen feed is one repeated row, and must not make every tag look frozen.
    /// </summary>
    private static double[][] Columns(TrainingRows rows, bool skipRepeats)
    {
        HashSet<ulong> seen = [];
        double[][] columns = [.. Enumerable.Range(0, rows.Variables).Select(_ => new double[rows.Count])];
        int[] counts = new int[rows.Variables];
        double[] scratch = new double[rows.Map.ScratchLength];
        for (int i = 0; i < rows.Count; i++)
        {
            ReadOnlySpan<double> row = rows.Map.Evaluate(rows.Series, rows[i], scratch);
            bool isWanted = !skipRepeats || seen.Add(Scramble.Row(row));
            for (int j = 0; isWanted && j < row.Length; j++)
            {
                columns[j][counts[j]] = row[j];
                counts[j] += double.IsFinite(row[j]) ? 1 : 0;
            }
        }

        return [.. columns.Select((column, j) => counts[j] == column.Length ? column : column[..counts[j]])];
    }

    private static double[] SortedColumn(TrainingRows rows, int variable)
    {
        FeatureMap single = new(rows.Map.TagCount, [rows.Map.Features[variable]], rows.Map.Interval);
        double[] scratch = new double[single.ScratchLength];
        double[] column = [.. Enumerable
            .Range(0, rows.Count)
            .Select(i => single.Evaluate(rows.Series, rows[i], scratch)[0])
            .Where(double.IsFinite)];
        Array.Sort(column);
        return column;
    }
}
