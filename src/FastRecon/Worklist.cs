namespace FastRecon;

/// <summary>One suspect's record over a run.</summary>
public sealed record WorkItem
{
    internal WorkItem()
    {
    }

    /// <summary>The event to act on: the one that is still going on if it has lasted, and else the longest.</summary>
    public SensorEvent Headline { get; internal init; }

    /// <summary>The number of its events.</summary>
    public long Events { get; internal init; }

    /// <summary>The rows of all of them.</summary>
    public long Rows { get; internal init; }

    /// <summary>Whether its trouble lasted, or came back, too much to be let pass.</summary>
    public bool NeedsAttention { get; internal init; }
}

/// <summary>Ranks the suspects of a stream's events by what needs doing.</summary>
public sealed class Worklist
{
    // Shorter trouble is over before anyone could walk to the sensor.
    private const int LastingRows = 10, OngoingRows = 4;

    // Brief events matter when they come to this share of the rows.
    private const double FrequentShare = 0.02;
    private readonly Dictionary<int, WorkItem> _items = [];

    /// <summary>Counts an event. One that blames nothing is ignored.</summary>
    public void Add(in SensorEvent found)
    {
        if (found.Suspect < 0)
        {
            return;
        }

        WorkItem item = _items.GetValueOrDefault(found.Suspect) ?? new() { Headline = found };
        bool leads = Weight(found).CompareTo(Weight(item.Headline)) > 0;
        _items[found.Suspect] = new()
        {
            Headline = leads ? found : item.Headline,
            Events = item.Events + 1,
            Rows = item.Rows + found.Rows,
        };
    }

    /// <summary>Every suspect: those still wrong, then the others that need attention, each by its rows.</summary>
    /// <param name="rows">The number of rows in the run.</param>
    public IReadOnlyList<WorkItem> Rank(long rows) =>
    [
        .. _items.Values
            .Select(item => item with { NeedsAttention = NeedsAttention(item, rows) })
            .OrderByDescending(
                item => (item.NeedsAttention, IsOngoing(item.Headline), item.Rows, item.Headline.PeakScore))
            .ThenBy(item => item.Headline.Suspect),
    ];

    /// <summary>A copy that also counts these events, such as those that are still open.</summary>
    internal Worklist With(IEnumerable<SensorEvent> events)
    {
        Worklist copy = new();
        _items.ToList().ForEach(item => copy._items.Add(item.Key, item.Value));
        events.ToList().ForEach(found => copy.Add(found));
        return copy;
    }

    private static bool NeedsAttention(WorkItem item, long rows) =>
        IsOngoing(item.Headline) || item.Headline.Rows >= LastingRows || item.Rows >= FrequentShare * rows;

    private static bool IsOngoing(in SensorEvent found) => found.IsOpen && found.Rows >= OngoingRows;

    private static (bool, long, double) Weight(in SensorEvent found) => (IsOngoing(found), found.Rows, found.PeakScore);
}
