using FastRecon.Cli.Results;

namespace FastRecon.Cli.Report;

/// <summary>Puts a stream's events and worklist in the form that the page reads.</summary>
internal sealed class StreamStory(EventLog log, RowAxis axis) : IStory
{
    public IEnumerable<int> Ranking => log.Ranking.Select(item => item.Headline.Suspect);

    public Excerpt Events => new(log.Count, [.. log.Longest.Select(Describe)]);

    private Dictionary<int, WorkItem> Items => field ??= log.Ranking.ToDictionary(item => item.Headline.Suspect);

    public bool NeedsAttention(int sensor) => Items.GetValueOrDefault(sensor)?.NeedsAttention == true;

    public SensorStory Tell(int sensor)
    {
        NamedEvent headline = log.Headline(Items[sensor]);
        SensorEvent found = headline.Event;
        return new(Period(headline), found.IsOpen, found.Rows, found.Size, Math.Abs(found.Size), Rivals(found))
        {
            Kind = EventText.Kind(found.Kind),
            Action = EventText.Action(Items[sensor]),
            Unit = Unit(found),
        };
    }

    private object Describe(NamedEvent named)
    {
        SensorEvent found = named.Event;
        object[] suspects = found.Suspect < 0
            ? []
            : [new { Name = log.Stream.Suspects[found.Suspect], Bias = found.Size }];
        return new
        {
            Period = Period(named),
            Status = FindingText.Status(found.Status),
            found.PeakScore,
            Suspects = new Excerpt(suspects.Length, suspects),
            Kind = EventText.Kind(found.Kind),
            Rivals = Rivals(found),
            Unit = Unit(found),
        };
    }

    private object Period(NamedEvent named) => axis.Period(named.Start, named.End);

    private Excerpt Rivals(SensorEvent found) =>
        Excerpt.Of(EventText.Alternatives(found, log.Stream.Suspects), SensorEvent.MostAlternatives);

    private string? Unit(SensorEvent found) =>
        log.Stream.Units.Count > 1 && found.Unit >= 0 ? log.Stream.Units[found.Unit] : null;
}
