using FastRecon.Cli.Results;
using FastRecon.IO;

namespace FastRecon.Cli.Report;

/// <summary>
/// Where a report gets its sensors and events from: a stream's events, or rows that were judged alone.
/// </summary>
internal interface IStory
{
    /// <summary>The suspects, the most urgent first.</summary>
    IEnumerable<int> Ranking { get; }

    /// <summary>The longest events, as findings.js reads them.</summary>
    Excerpt Events { get; }

    bool NeedsAttention(int sensor);

    /// <summary>What findings.js tells of one suspect.</summary>
    SensorStory Tell(int sensor);
}

/// <summary>A suspect's main period of trouble.</summary>
internal sealed record SensorStory(
    object Period, bool IsOngoing, long RowsInPeriod, double Bias, double Size, Excerpt Rivals)
{
    public string? Kind { get; init; }

    public string? Action { get; init; }

    public string? Unit { get; init; }
}

/// <summary>
/// What every report opens with, gathered in bounded memory: sensors, events, and the faults over time.
/// </summary>
internal sealed class FindingDigest
{
    public const int MostPlots = 20, MostMapRows = 40;
    private static readonly RowStatus[] Statuses = Enum.GetValues<RowStatus>();
    private readonly IReadOnlyList<string> _names;
    private readonly long[] _rowsBlaming;
    private readonly Envelope _score, _statuses, _biases;
    private readonly IStory _story;

    /// <summary>For rows that are judged alone.</summary>
    /// <param name="names">The names that the findings' positions refer to.</param>
    /// <param name="otherChannels">How many more series will follow the <see cref="Axis"/>.</param>
    /// <param name="shortestEvent">The fewest rows that make an event.</param>
    public FindingDigest(IReadOnlyList<string> names, int otherChannels, int shortestEvent)
        : this(names, otherChannels, axis => new EpisodeStory(names, axis, shortestEvent))
    {
    }

    /// <summary>For a stream. The log must be complete before the digest is.</summary>
    public FindingDigest(EventLog log, int otherChannels)
        : this(log.Stream.Suspects, otherChannels, axis => new StreamStory(log, axis))
    {
    }

    private FindingDigest(IReadOnlyList<string> names, int otherChannels, Func<RowAxis, IStory> story)
    {
        _names = names;
        _rowsBlaming = new long[names.Count];
        Axis = new(names.Count + otherChannels);
        _score = Axis.Follow(1);
        _statuses = Axis.Follow(Statuses.Length);
        _biases = Axis.Follow(names.Count);
        _story = story(Axis);
    }

    public RowAxis Axis { get; }

    public long RowsBlaming(int sensor) => _rowsBlaming[sensor];

    public bool NeedsAttention(int sensor) => _story.NeedsAttention(sensor);

    /// <summary>
    /// Adds the rows one at a time, and yields each one's position in the block while it is the axis's current row.
    /// </summary>
    public IEnumerable<int> Add(TableBlock block, Findings findings)
    {
        EpisodeStory? episodes = _story as EpisodeStory;
        episodes?.Add(block, findings);
        for (int row = 0; row < findings.Count; row++)
        {
            Finding finding = findings[row];
            Axis.Advance(block.NameOf(row));
            _score.Add(0, finding.Score);
            _statuses.Add((int)finding.Status, 1);
            for (int i = 0; i < finding.Suspects.Length; i++)
            {
                _rowsBlaming[finding.Suspects[i]]++;
                _biases.Add(finding.Suspects[i], finding.Biases[i]);
                episodes?.Blame(finding, finding.Suspects[i], finding.Biases[i]);
            }

            yield return row;
        }
    }

    /// <summary>Ends the last event, and gives the figures that findings.js reads.</summary>
    /// <param name="measured">Each sensor's readings.</param>
    /// <param name="validated">The values that stand for them.</param>
    /// <param name="tagOf">A sensor's name in the data, if that is another.</param>
    /// <param name="mostPlots">How many suspects get a plot.</param>
    public object Complete(
        Envelope measured, Envelope validated, Func<int, string?>? tagOf = null, int mostPlots = MostPlots)
    {
        (_story as EpisodeStory)?.Close();
        int[] ranking = [.. _story.Ranking];
        return new
        {
            Axis = Axis.Describe(),
            Score = _score.Trace(0),
            Statuses = Statuses.Select(status => new
            {
                Name = FindingText.Status(status),
                Rows = _statuses.Whole((int)status).Count,
                Shares = _statuses.Shares((int)status),
            }),
            NeedingAttention = ranking.Count(NeedsAttention),
            Sensors = Excerpt.Of(ranking, Excerpt.MostTableRows, j => Describe(j, tagOf?.Invoke(j))),
            Shares = ranking.Take(MostMapRows).Select(_biases.Shares),
            Traces = ranking.Take(mostPlots)
                .Select(j => new { Measured = measured.Trace(j), Validated = validated.Trace(j) }),
            _story.Events,
            HasKinds = _story is StreamStory,
        };
    }

    private object Describe(int sensor, string? tag)
    {
        SensorStory story = _story.Tell(sensor);
        return new
        {
            Name = _names[sensor],
            Tag = tag == _names[sensor] ? null : tag,
            Rows = RowsBlaming(sensor),
            NeedsAttention = NeedsAttention(sensor),
            story.IsOngoing,
            story.Period,
            story.RowsInPeriod,
            story.Bias,
            story.Size,
            _biases.Whole(sensor).Peak,
            story.Rivals,
            story.Kind,
            story.Action,
            story.Unit,
        };
    }
}
