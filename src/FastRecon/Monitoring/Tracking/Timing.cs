using System.Text.Json.Serialization;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Tracking;

/// <summary>How one row follows the row before it in time.</summary>
/// <param name="Pace">The share of a row of the history that has passed, at most 1.</param>
/// <param name="IsBreak">Whether so much has passed that steps mean nothing.</param>
/// <param name="IsLongBreak">Whether the plant may have moved meanwhile.</param>
internal readonly record struct Stride(double Pace, bool IsBreak, bool IsLongBreak);

/// <summary>How far apart the rows of a history were.</summary>
/// <param name="UsualSeconds">The median step.</param>
/// <param name="LongestSeconds">The longest step that is no gap.</param>
internal sealed record Timing(double UsualSeconds, double LongestSeconds)
{
    // A gap is half as long again as nine steps in ten. A long one is of so many usual steps.
    private const double OrdinaryShare = 0.9, Tolerance = 1.5, LongBreakRows = 100;

    [JsonIgnore]
    public TimeSpan Interval => TimeSpan.FromSeconds(UsualSeconds);

    [JsonIgnore]
    public bool IsSound => UsualSeconds is >= 1e-7 and < 1e10 && LongestSeconds >= UsualSeconds;

    /// <summary>Null when time never moves forward.</summary>
    public static Timing? Of(DateTime[] times)
    {
        double[] steps =
            [.. times.Skip(1).Zip(times, (after, before) => (after - before).TotalSeconds).Where(step => step > 0)];
        return steps.Length == 0
            ? null
            : new(OrderStatistics.Median(steps), Tolerance * OrderStatistics.Quantile(steps, OrdinaryShare));
    }

    /// <summary>
    /// The strides of the rows from <paramref name="firstRow"/> on. Without times, each is one usual step.
    /// </summary>
    public static void Measure(Timing? timing, in RowClock clock, long firstRow, Span<Stride> strides)
    {
        strides.Fill(new(Pace: 1, IsBreak: false, IsLongBreak: false));
        if (timing is null || clock.Times.IsEmpty)
        {
            return;
        }

        DateTime before = clock[Math.Max(0, firstRow - 1)].Time;
        ReadOnlySpan<DateTime> times = clock.Times[(int)(firstRow - clock.FirstRow)..];
        for (int i = 0; i < strides.Length; before = times[i++])
        {
            strides[i] = timing.Between(before, times[i]);
        }
    }

    public Stride Between(DateTime before, DateTime after)
    {
        double seconds = (after.Ticks - before.Ticks) * (1.0 / TimeSpan.TicksPerSecond);
        bool isBreak = seconds > LongestSeconds || seconds < 0;
        double pace = seconds > 0 && seconds * Tolerance < UsualSeconds ? seconds / UsualSeconds : 1;
        return new(pace, isBreak, isBreak && Math.Abs(seconds) > LongBreakRows * UsualSeconds);
    }
}
