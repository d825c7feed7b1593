using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>
/// Follows rows that are judged alone: writes their episodes if wanted, and tells which sensors failed and when.
/// </summary>
internal sealed class FindingLog : IDisposable, ISaved
{
    public const int SensorsShown = 10;

    private readonly Invocation _call;
    private readonly EventTable? _events;
    private readonly Episodes _episodes;
    private readonly int _shortest;
    private readonly long[] _statuses = new long[Enum.GetValues<RowStatus>().Length];
    private Episode? _announced;

    public FindingLog(Invocation call, string? eventsPath, int shortestEvent, IReadOnlyList<string> sensors)
    {
        _call = call;
        _shortest = shortestEvent;
        _events = eventsPath is null ? null : new(call, eventsPath);
        _episodes = new(episode => Add(episode, isSettled: true));
        Text = new(sensors);
        Trouble = new(sensors);
    }

    public FindingText Text { get; }

    public TroubleTally Trouble { get; }

    private long Rows => _statuses.Sum();

    public void Add(TableBlock block, Findings findings)
    {
        for (int row = 0; row < findings.Count; row++)
        {
            _statuses[(int)findings[row].Status]++;
        }

        _episodes.Add(block, findings);
        if (_call.IsLive && _events is not null)
        {
            Announce(_events);
        }
    }

    /// <summary>Finishes the events table and adds the findings to the summary.</summary>
    public void Complete()
    {
        if (_call.Series?.Ends != false)
        {
            _episodes.Close();
        }
        else if (_episodes.Open is Episode open)
        {
            Add(open, isSettled: false);
        }

        _events?.Complete();
        SummariseStatuses(_call.Summary);
        SummariseSensors(_call.Summary);
    }

    public void Save(BinaryWriter state) => _episodes.Save(state);

    public void Restore(BinaryReader state) => _episodes.Restore(state);

    public void Dispose() => _events?.Dispose();

    private void Announce(EventTable events)
    {
        if (_episodes.Open is Episode open && open != _announced && open.Rows >= _shortest)
        {
            events.Add(Describe(open, isSettled: false));
            _announced = open;
        }

        events.Flush();
    }

    private void Add(Episode episode, bool isSettled)
    {
        Trouble.Add(episode);
        if (episode.Rows >= _shortest)
        {
            _events?.Add(Describe(episode, isSettled));
        }
    }

    private EventRow Describe(Episode episode, bool isSettled) => new(
        episode.Start.ToString(),
        isSettled ? episode.End.ToString() : null,
        episode.Status,
        Text.Set(episode.Suspects),
        episode.Suspects.Select((_, i) => episode.Bias(i)),
        episode.PeakScore,
        episode.Rows);

    private void SummariseStatuses(Summary summary)
    {
        EventSummary.WriteStatuses(summary, status => _statuses[(int)status], Rows);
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
        summary.Line(
            "Sensors by trouble, each with its longest fault and the bias then (reading minus validated value):");
        summary.Table(
            ["sensor", "rows", "share", "faults", "longest", "from", "to", "bias"],
            ranking.Take(SensorsShown).Select(sensor => new[]
            {
                sensor.Name,
                $"{sensor.Rows:N0}",
                Summary.Share(Math.Min(sensor.Rows, Rows), Rows),
                $"{sensor.Spells:N0}",
                $"{sensor.Longest.Rows:N0}",
                sensor.Longest.Start.ToString(), sensor.Longest.End.ToString(), Summary.Signed(sensor.Longest.Bias),
            }));
        if (ranking.Length > SensorsShown)
        {
            summary.Line(
                $"  and {ranking.Length - SensorsShown} more, "
                    + $"each in at most {Wording.Count(ranking[SensorsShown].Rows, "row")}.");
        }
    }
}
