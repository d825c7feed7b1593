using FastRecon.Cli.Results;
using FastRecon.IO;

namespace FastRecon.Cli.Report;

/// <summary>Pieces together each sensor's trouble from rows that were judged alone.</summary>
internal sealed class EpisodeStory : IStory
{
    private const int MostNames = 8, MostRivals = 3;
    private readonly IReadOnlyList<string> _names;
    private readonly RowAxis _axis;
    private readonly SensorHistory[] _sensors;
    private readonly Episodes _episodes;

    // The first to go is the shortest, and of those the mildest.
    private readonly PriorityQueue<Episode, (long Rows, double Peak)> _longest = new();
    private long _events;

    public EpisodeStory(IReadOnlyList<string> names, RowAxis axis, int shortestEvent)
    {
        _names = names;
        _axis = axis;
        _sensors = [.. names.Select(_ => new SensorHistory())];
        _episodes = new(episode =>
        {
            if (episode.Rows >= shortestEvent)
            {
                _longest.Enqueue(episode, (episode.Rows, episode.PeakScore));
                if (++_events > EventLog.MostKept)
                {
                    _longest.Dequeue();
                }
            }
        });
    }

    public IEnumerable<int> Ranking =>
        Enumerable.Range(0, _names.Count).Where(j => _sensors[j].Rows > 0).OrderByDescending(Urgency);

    public Excerpt Events => new(
        _events,
        [.. _longest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => Describe(item.Element))]);

    public void Add(TableBlock block, Findings findings) => _episodes.Add(block, findings);

    public void Close() => _episodes.Close();

    /// <summary>Notes a suspect of the axis's current row.</summary>
    public void Blame(Finding finding, int sensor, double bias)
    {
        _sensors[sensor].Blame(_axis.Last, bias);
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

    public bool NeedsAttention(int sensor) => _sensors[sensor].NeedsAttention(_axis.Rows);

    public SensorStory Tell(int sensor)
    {
        (Stretch stretch, bool isOngoing) = _sensors[sensor].Headline(_axis.Rows, _axis.Last);
        return new(
            _axis.Period(stretch.Start, stretch.End),
            isOngoing,
            stretch.Biases.Count,
            stretch.Biases.Mean,
            stretch.SizeSum / stretch.Biases.Count,
            Excerpt.Of(_sensors[sensor].Rivals, MostRivals, j => _names[j]));
    }

    private (bool NeedsAttention, bool IsOngoing, long Rows) Urgency(int sensor) => (
        NeedsAttention(sensor),
        NeedsAttention(sensor) && _sensors[sensor].Headline(_axis.Rows, _axis.Last).IsOngoing,
        _sensors[sensor].Rows);

    private object Describe(Episode episode) => new
    {
        Period = _axis.Period(episode.Start, episode.End),
        Status = FindingText.Status(episode.Status),
        episode.PeakScore,
        Suspects = Excerpt.Of(
            episode.Suspects.Index(),
            MostNames,
            suspect => new { Name = _names[suspect.Item], Bias = episode.Bias(suspect.Index) }),
    };
}
