using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>Follows a run's findings: writes the events table if one is wanted, and tells the user which sensors failed, when and by how much.</summary>
internal sealed class FindingLog : IDisposable
{
    public const int SensorsShown = 10;

    private readonly Invocation _call;
    private readonly string? _path;
    private readonly EventTable? _events;
    private readonly Episodes _episodes;
    private long _rows;

    public FindingLog(Invocation call, string? eventsPath, int shortestEvent, IReadOnlyList<string> sensors)
    {
        (_call, _path, Text, Trouble) = (call, eventsPath, new(sensors), new(sensors));
        _events = eventsPath is null ? null : new(call, eventsPath, Text);
        _episodes = new(episode =>
        {
            Trouble.Add(episode);
            if (episode.Rows >= shortestEvent)
            {
                _events?.Add(episode);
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
        if (_events is not null && _path != Invocation.Standard)
        {
            _call.Summary.Note($"Wrote {Wording.Count(_events.Count, "event")} to {_path}.");
        }

        SummariseStatuses(_call.Summary);
        SummariseSensors(_call.Summary);
    }

    public void Dispose() => _events?.Dispose();

    private void SummariseStatuses(Summary summary)
    {
        long ok = _rows - Enum.GetValues<RowStatus>().Sum(Trouble.Rows);
        IEnumerable<string> counts = Enum.GetValues<RowStatus>()
            .Select(status => (Status: status, Rows: status == RowStatus.Ok ? ok : Trouble.Rows(status)))
            .Where(found => found.Rows > 0 || found.Status == RowStatus.Ok)
            .Select(found => $"{found.Rows:N0} {FindingText.Status(found.Status)} ({Summary.Share(found.Rows, _rows)})");
        summary.Line($"Rows: {string.Join(", ", counts)}.");
        if (Trouble.LongestUpset is Episode upset)
        {
            summary.Line($"The longest upset, which no few sensors explain, ran for {Wording.Count(upset.Rows, "row")}, from {upset.Start} to {upset.End}.");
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
