using System.Text.Json;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>What pandas records in a Parquet file: which columns were its index, and which count periods.</summary>
internal sealed class PandasNotes
{
    private readonly Dictionary<string, string> _types = [];

    public PandasNotes(string? json)
    {
        try
        {
            using JsonDocument notes = JsonDocument.Parse(json ?? "{}");
            IndexColumns = [.. notes.RootElement.GetProperty("index_columns").EnumerateArray()
                .Where(index => index.ValueKind == JsonValueKind.String).Select(index => index.ToString())];
            foreach (JsonElement column in notes.RootElement.GetProperty("columns").EnumerateArray())
            {
                _types[column.GetProperty("field_name").ToString()] = column.GetProperty("numpy_type").ToString();
            }
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // The notes are optional, and the columns can be read without them.
        }
    }

    public string[] IndexColumns { get; } = [];

    /// <summary>For a column of periods, the ticks at which the period of a given number starts.</summary>
    public Func<long, long>? PeriodStart(string column)
    {
        if (!_types.TryGetValue(column, out string? type) || !type.StartsWith("period[", StringComparison.Ordinal))
        {
            return null;
        }

        // As in period[10min] or period[Q-MAR]. The number counts single units, whatever the multiple.
        string[] parts = type["period[".Length..].TrimEnd(']').TrimStart([.. "0123456789"]).Split('-');
        string anchor = parts.ElementAtOrDefault(1) ?? "";
        int earlyMonths = Position("DECNOVOCTSEPAUGJULJUNMAYAPRMARFEBJAN", anchor);
        // Week 1 is the first to end after 3 January 1970, a Saturday.
        int firstDay = Position("SUNMONTUEWEDTHUFRISAT", anchor) - 10;
        return parts[0] switch
        {
            "ns" or "N" => count => Stamp.UnixEpoch + (count / TimeSpan.NanosecondsPerTick),
            "us" or "U" => Every(TimeSpan.TicksPerMicrosecond),
            "ms" or "L" => Every(TimeSpan.TicksPerMillisecond),
            "s" or "S" => Every(TimeSpan.TicksPerSecond),
            "min" or "T" => Every(TimeSpan.TicksPerMinute),
            "h" or "H" => Every(TimeSpan.TicksPerHour),
            "D" => Every(TimeSpan.TicksPerDay),
            "W" => count => Stamp.TicksAfterUnixEpoch((7 * count) + firstDay, TimeSpan.TicksPerDay),
            "M" => count => MonthStart(count),
            "Q" => count => MonthStart((3 * count) - earlyMonths),
            "Y" or "A" => count => MonthStart((12 * count) - earlyMonths),
            _ => null,
        };
    }

    private static int Position(string names, string name) => names.IndexOf(name, StringComparison.Ordinal) / 3;

    private static Func<long, long> Every(long ticks) => count => Stamp.TicksAfterUnixEpoch(count, ticks);

    private static long MonthStart(long months) =>
        months is > -12_000 and < 12_000 ? DateTime.UnixEpoch.AddMonths((int)months).Ticks : -1;
}
