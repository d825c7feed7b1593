namespace FastRecon.Statistics;

/// <summary>A lag is a number of rows, so it only means something between rows that are the usual time apart.</summary>
internal static class Timeline
{
    private const double Tolerance = 1.5;

    /// <summary>The median forward step, or null if there is none.</summary>
    public static TimeSpan? TypicalStep(ReadOnlySpan<DateTime> times)
    {
        List<double> steps = [];
        for (int i = 1; i < times.Length; i++)
        {
            if (times[i] > times[i - 1])
            {
                steps.Add((times[i] - times[i - 1]).Ticks);
            }
        }

        return steps.Count > 0 ? TimeSpan.FromTicks((long)OrderStatistics.Median([.. steps])) : null;
    }

    /// <summary>Without a typical step, any will do.</summary>
    public static bool IsStep(TimeSpan step, TimeSpan? typical) =>
        typical is not TimeSpan usual || step / usual is >= 1 / Tolerance and <= Tolerance;
}
