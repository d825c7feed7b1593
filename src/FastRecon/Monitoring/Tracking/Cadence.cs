using FastRecon.Statistics;

namespace FastRecon.Monitoring.Tracking;

/// <summary>Tells when a run's rows are not as far apart as those of the history.</summary>
/// <param name="learned">The usual step of the history, if it had times.</param>
/// <param name="hasLags">A lag is a number of rows, so it means something else at any other interval.</param>
internal sealed class Cadence(TimeSpan? learned, bool hasLags)
{
    private const int StepsJudged = 1000;

    // Without lags, only rows so far apart that each is a break lose anything.
    private const double LagTolerance = 0.1, MostSlowdown = 1.5;
    private readonly List<double> _steps = new(StepsJudged);
    private DateTime? _last;

    public void Add(ReadOnlySpan<DateTime> times)
    {
        for (int i = 0; i < times.Length && _steps.Count < StepsJudged; _last = times[i++])
        {
            if (times[i] - _last is { Ticks: > 0 } step)
            {
                _steps.Add(step.TotalSeconds);
            }
        }
    }

    public string? Notice()
    {
        if (learned is not TimeSpan usual || _steps.Count == 0)
        {
            return null;
        }

        TimeSpan spacing = TimeSpan.FromSeconds(OrderStatistics.Median([.. _steps]));
        bool matters = hasLags ? Math.Abs((spacing / usual) - 1) > LagTolerance : spacing / usual > MostSlowdown;
        string subject = hasLags ? "The model's lags were" : "The model was";
        return !matters ? null
            : $"{subject} learned from rows {Durations.Describe(usual)} apart, "
                + $"and these are {Durations.Describe(spacing)} apart. "
                + FormattableString.Invariant($"Give --interval {usual.TotalSeconds}s, or fit again.");
    }
}
