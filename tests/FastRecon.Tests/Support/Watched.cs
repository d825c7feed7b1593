using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Tests.Support;

/// <summary>A whole series, as a monitor judged it.</summary>
internal sealed record Watched(Findings Found, Table Validated, SensorEvent[] Events, IReadOnlyList<string> Notices)
{
    public static readonly DateTime Start = new(2026, 1, 1);

    public static DateTime[] Minutes(int rows, Func<int, double>? minute = null) =>
        [.. Enumerable.Range(0, rows).Select(row => Start.AddMinutes(minute?.Invoke(row) ?? row))];

    /// <summary>The share of some rows that blame this tag.</summary>
    public double Blame(int tag, Range rows) => Found.Take(rows).Share(finding => finding.Suspects.Contains(tag));

    public void AssertQuiet() => Assert.Equal("", string.Join("; ", Events
        .Where(found => found.Status != RowStatus.NoData)
        .Select(found => $"{found.Status} {found.Kind} of {found.Suspect} from {found.FirstRow} for {found.Rows}")));
}

internal static class WatchingSteps
{
    public static SiteModel Learn(this Table history, SiteOptions? options = null, RunOptions? run = null) =>
        SiteModel.Fit(history.Values, history.Tags, options, Watched.Minutes(history.Rows), run);

    public static Watched Watch(
        this SiteModel model, Table rows, DateTime[]? times = null, RunOptions? run = null, bool eachRow = false)
    {
        SiteMonitor monitor = new(model, eachRow);
        StreamResults results = new();
        monitor.Judge(rows.Values, results, times ?? Watched.Minutes(rows.Rows), run);
        SensorEvent[] events = [.. results.Events, .. monitor.OpenEvents()];
        return new(
            results.Findings,
            new(rows.Tags, [.. results.Values]),
            [.. events.OrderBy(found => found.FirstRow)],
            monitor.Notices());
    }

    /// <summary>Changes one tag in some rows. The change gets the row's place in them, and the reading.</summary>
    public static Table Spoil(this Table table, int tag, Range rows, Func<int, double, double> change)
    {
        (int first, int count) = rows.GetOffsetAndLength(table.Rows);
        return table.Change(
            (row, j, x) => j == tag && row >= first && row < first + count ? change(row - first, x) : x);
    }

    public static byte[] Json(this SiteModel model)
    {
        using MemoryStream stream = new();
        model.Save(stream);
        return stream.ToArray();
    }
}
