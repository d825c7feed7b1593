using FastRecon.Cli.Results;
using FastRecon.IO;

namespace FastRecon.Cli.Report;

/// <summary>What every report opens with, gathered in bounded memory: the sensors to look at, the longest events, and the faults over time.</summary>
internal sealed class FindingDigest
{
    public const int MostPlots = 20, MostMapRows = 40, MostEvents = 200;
    private const int MostNames = 8;
    private static readonly RowStatus[] Statuses = Enum.GetValues<RowStatus>();
    private readonly IReadOnlyList<string> _names;
    private readonly SensorHistory[] _sensors;
    private readonly Envelope _score, _statuses, _biases;
    private readonly Episodes _episodes;

    // The first to go is the shortest, and of those the mildest.
    private readonly PriorityQueue<Episode, (long Rows, double Peak)> _longest = new();
    private long _events;

    /// <param name="names">The names that the findings' positions refer to.</param>
    /// <param name="otherChannels">How many more series will follow the <see cref="Axis"/>.</param>
    /// <param name="shortestEvent">The fewest rows that make an event.</param>
    public FindingDigest(IReadOnlyList<string> names, int otherChannels, int shortestEvent)
    {
        (_names, _sensors, Axis) = (names, [.. names.Select(_ => new SensorHistory())], new(names.Count + otherChannels));
        (_score, _statuses, _biases) = (Axis.Follow(1), Axis.Follow(Statuses.Length), Axis.Follow(names.Count));
        _episodes = new(episode =>
        {
            if (episode.Rows >= shortestEvent)
            {
                _longest.Enqueue(episode, (episode.Rows, episode.PeakScore));
                if (++_events > MostEvents)
                {
                    _longest.Dequeue();
                }
            }
        });
    }

    public RowAxis Axis { get; }

    public long RowsBlaming(int sensor) => _sensors[sensor].Rows;

    public bool NeedsAttention(int sensor) => _sensors[sensor].NeedsAttention(Axis.Rows);

    /// <summary>Adds the rows one at a time, and yields each one's position in the block while it is the axis's current row.</summary>
    public IEnumerable<int> Add(TableBlock block, Findings findings)
    {
        _episodes.Add(block, findings);
        for (int row = 0; row < findings.Count; row++)
        {
            Finding finding = findings[row];
            Axis.Advance(block.NameOf(row));
            _score.Add(0, finding.Score);
            _statuses.Add((int)finding.Status, 1);
            for (int i = 0; i < finding.Suspects.Length; i++)
            {
                Blame(finding, finding.Suspects[i], finding.Biases[i]);
            }

            yield return row;
        }
    }

    /// <summary>Ends the last event, and gives the figures that findings.js reads.</summary>
    /// <param name="measured">Each sensor's readings.</param>
    /// <param name="validated">The values that stand for them.</param>
    /// <param name="tagOf">A sensor's name in the data, if that is another.</param>
    public object Complete(Envelope measured, Envelope validated, Func<int, string?>? tagOf = null)
    {
        _episodes.Close();
        int[] ranking = [.. Enumerable.Range(0, _names.Count).Where(j => RowsBlaming(j) > 0).OrderByDescending(Urgency)];
        IEnumerable<Episode> events = _longest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element);
        return new
        {
            Axis = Axis.Describe(),
            Score = _score.Trace(0),
            Statuses = Statuses.Select(status =>
                new { Name = FindingText.Status(status), Rows = _statuses.Whole((int)status).Count, Shares = _statuses.Shares((int)status) }),
            NeedingAttention = ranking.Count(NeedsAttention),
            Sensors = Excerpt.Of(ranking, Excerpt.MostTableRows, j => Describe(j, tagOf?.Invoke(j))),
            Shares = ranking.Take(MostMapRows).Select(_biases.Shares),
            Traces = ranking.Take(MostPlots).Select(j => new { Measured = measured.Trace(j), Validated = validated.Trace(j) }),
            Events = new Excerpt(_events, [.. events.Select(Describe)]),
        };
    }

    private (bool NeedsAttention, bool IsOngoing, long Rows) Urgency(int sensor) =>
        (NeedsAttention(sensor), NeedsAttention(sensor) && _sensors[sensor].Headline(Axis.Rows, Axis.Last).IsOngoing, RowsBlaming(sensor));

    private void Blame(Finding finding, int sensor, double bias)
    {
        _biases.Add(sensor, bias);
        _sensors[sensor].Blame(Axis.Last, bias);
        for (int i = 0; i < finding.AlternativeCount; i++)
        {
            // Only a set that swaps this sensor for one other names a rival.
            ReadOnlySpan<int> set = finding.Alternative(i);
            int newcomer = set.IndexOfAnyExcept(finding.Suspects);
            if (newcomer >= 0 && newcomer == set.LastIndexOfAnyExcept(finding.Suspects) && !set.Contains(sensor))
            {
                _sensors[sensor].AddRival(set[newcomer]);
            }
        }
    }

    private object Describe(int sensor, string? tag)
    {
        (Stretch stretch, bool isOngoing) = _sensors[sensor].Headline(Axis.Rows, Axis.Last);
        return new
        {
            Name = _names[sensor],
            Tag = tag == _names[sensor] ? null : tag,
            Rows = RowsBlaming(sensor),
            NeedsAttention = NeedsAttention(sensor),
            IsOngoing = isOngoing,
            Period = Period(stretch.Start, stretch.End),
            RowsInPeriod = stretch.Biases.Count,
            Bias = stretch.Biases.Mean,
            Size = stretch.SizeSum / stretch.Biases.Count,
            _biases.Whole(sensor).Peak,
            Rivals = Excerpt.Of(_sensors[sensor].Rivals, 3, j => _names[j]),
        };
    }

    private object Describe(Episode episode) => new
    {
        Period = Period(episode.Start, episode.End),
        Status = FindingText.Status(episode.Status),
        episode.PeakScore,
        Suspects = Excerpt.Of(episode.Suspects.Index(), MostNames, suspect => new { Name = _names[suspect.Item], Bias = episode.Bias(suspect.Index) }),
    };

    private object Period(RowName start, RowName end) => new
    {
        Start = RowAxis.Name(start),
        End = RowAxis.Name(end),
        From = Axis.Position(start),
        To = Axis.Position(end),
        Rows = end.Number - start.Number + 1,
    };
}
