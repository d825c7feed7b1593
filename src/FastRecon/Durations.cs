using System.Globalization;

namespace FastRecon;

/// <summary>Lengths of time in messages for people.</summary>
internal static class Durations
{
    public static string Describe(TimeSpan span) => span.Ticks switch
    {
        >= TimeSpan.TicksPerDay => string.Create(CultureInfo.InvariantCulture, $"{span.TotalDays:0.##} d"),
        >= TimeSpan.TicksPerHour => string.Create(CultureInfo.InvariantCulture, $"{span.TotalHours:0.##} h"),
        >= TimeSpan.TicksPerMinute => string.Create(CultureInfo.InvariantCulture, $"{span.TotalMinutes:0.##} min"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{span.TotalSeconds:0.####} s"),
    };
}
