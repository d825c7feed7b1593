using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>Follows rows that are judged alone: writes their episodes if wanted, and tells which sensors failed and when.</summary>
internal sealed class FindingLog : IDisposable
{
    public const int SensorsShown = 10;

    private readonly Invocation _call;
    private readonly EventTable? _events;
    private readonly Episodes _episodes;
    private long _rows;

    public FindingLog(Invocation call, string? eventsPath, int shortestEvent, IReadOnlyList<string> sensors)
    {
        (_call, Text, Trouble) = (call, new(sensors), new(sensors));
        _events = eventsPath is null ? null : new(call, eventsPath);
        _episodes = new(episode =>
        {
            Trouble.Add(episode);
            if (episode.Rows >= shortestEvent)
            {
                _events?.Add(Describe(episode));
            }
        });
    }

    public FindingText Text { get; }

    public TroubleTally Trouble { get; }

    public void Add(TableBlock block, Findings findings)
    {
        _rows += findings.Count;
        _episodes.Add(block, findings);
    }

    /// <summary>Finishes the events table and adds the findings to the summary.</summary>
    public void Complete()
    {
        _episodes.Close();
        _events?.Complete();
        SummariseStatuses(_call.Summary);
        SummariseSensors(_call.Summary);
    }

    public void Dispose() => _events?.Dispose();

    private EventRow Describe(Episode episode) => new(
        episode.Start.ToString(),
        episode.End.ToString(),
        episode.Status,
        Text.Set(episode.Suspects),
        episode.Suspects.Select((_, i) => episode.Bias(i)),
        episode.PeakScore,
        episode.Rows);

    private void SummariseStatuses(Summary summary)
    {
        long ok = _rows - Enum.GetValues<RowStatus>().Sum(Trouble.Rows);
        EventSummary.WriteStatuses(summary, status => status == RowStatus.Ok ? ok : Trouble.Rows(status), _rows);
        if (Trouble.LongestUpset is Episode upset)
        {
            EventSummary.WriteUpset(summary, upset.Rows, $"from {upset.Start} to {upset.End}");
        }
    }

    private void SummariseSensors(Summary summary)
    {
        SensorTrouble[] ranking = [.. Trouble.Ranking];
        if (ranking.Length == 0)
        {
            summary.Line("No sensor was blamed.");
            return;
        }

        summary.Line();
        summary.Line("Sensors by trouble, each with its longest fault and the bias then (reading minus validated value):");
        summary.Table(["sensor", "rows", "share", "faults", "longest", "from", "to", "bias"], ranking.Take(SensorsShown).Select(sensor => new[]
        {
            sensor.Name, $"{sensor.Rows:N0}", Summary.Share(sensor.Rows, _rows), $"{sensor.Spells:N0}", $"{sensor.Longest.Rows:N0}",
            sensor.Longest.Start.ToString(), sensor.Longest.End.ToString(), Summary.Signed(sensor.Longest.Bias),
        }));
        if (ranking.Length > SensorsShown)
        {
            summary.Line($"  and {ranking.Length - SensorsShown} more, each in at most {Wording.Count(ranking[SensorsShown].Rows, "row")}.");
        }
    }
}
