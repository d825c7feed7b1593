using FastRecon.Cli.Report;
using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>An event with the names of its first and last rows.</summary>
internal sealed record NamedEvent(SensorEvent Event, RowName Start, RowName End);

/// <summary>
/// Follows a stream: writes the events table if one is wanted, and keeps what the summary and report tell.
/// </summary>
internal sealed class EventLog : IStreamLog
{
    public const int MostKept = 200;

    private readonly Invocation _call;
    private readonly EventTable? _table;
    private readonly int _shortest;
    private readonly RowNames _names;
    private readonly Worklist _worklist = new();
    private readonly long[] _statuses = new long[Enum.GetValues<RowStatus>().Length];
    private readonly UnitTally[] _units;
    private readonly HashSet<(int Suspect, int Unit)> _announced = [];

    // The headline of a suspect is its longest event or its last.
    private readonly Dictionary<int, (NamedEvent Longest, NamedEvent Last)> _headlines = [];

    // The first to go is the shortest, and of those the mildest.
    private readonly PriorityQueue<NamedEvent, (long Rows, double Peak)> _longest = new();

    /// <param name="call">The run.</param>
    /// <param name="path">A claimed path for the events table, or null.</param>
    /// <param name="shortest">The fewest rows that make an event.</param>
    /// <param name="stream">The stream, before it takes this run's first row.</param>
    public EventLog(Invocation call, string? path, int shortest, RowStream stream)
    {
        _call = call;
        _shortest = shortest;
        Stream = stream;
        _names = new(stream);
        _units = [.. stream.Units.Select(unit => new UnitTally(unit))];
        Text = new(stream.Suspects);
        string[] further = stream.Units.Count > 0 ? ["kind", "alternatives", "unit"] : ["kind", "alternatives"];
        _table = path is null ? null : new(call, path, further);
    }

    public RowStream Stream { get; }

    public FindingText Text { get; }

    /// <summary>The rows that have come out in this run.</summary>
    public long Rows => _statuses.Sum();

    /// <summary>The events that were long enough to be listed.</summary>
    public long Count { get; private set; }

    public NamedEvent? LongestUpset { get; private set; }

    /// <summary>Up to <see cref="MostKept"/> events, the longest first.</summary>
    public IEnumerable<NamedEvent> Longest =>
        _longest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element);

    /// <summary>The suspects by what needs doing. It is ready after <see cref="Complete"/>.</summary>
    public IReadOnlyList<WorkItem> Ranking { get; private set; } = [];

    /// <summary>The units, the most troubled first. It is ready after <see cref="Complete"/>.</summary>
    public IEnumerable<UnitTally> RankedUnits =>
        _units.OrderByDescending(unit => (unit.NeedingAttention.Count, unit.UpsetRows + unit.FaultRows));

    public long RowsWith(RowStatus status) => _statuses[(int)status];

    public NamedEvent Headline(WorkItem item)
    {
        (NamedEvent longest, NamedEvent last) = _headlines[item.Headline.Suspect];
        return last.Event == item.Headline ? last : longest;
    }

    /// <summary>Call it with each block, before the stream takes that block.</summary>
    public void Expect(TableBlock block) => _names.Add(block);

    /// <summary>Call it with the results of each call, those of <see cref="RowStream.Finish"/> included.</summary>
    public void Add(StreamResults results)
    {
        for (int row = 0; row < results.Count; row++)
        {
            _statuses[(int)results.Findings[row].Status]++;
        }

        foreach (SensorEvent found in results.Events)
        {
            Add(found, isSettled: true);
            _announced.Remove((found.Suspect, found.Unit));
        }

        if (_call.IsLive && _table is not null)
        {
            Announce();
            _table.Flush();
        }
    }

    /// <summary>Finishes the events table, with the events of an unfinished stream as open ones, and sums up.</summary>
    public void Complete()
    {
        foreach (SensorEvent open in Stream.OpenEvents())
        {
            Add(open, isSettled: false);
        }

        _table?.Complete();
        Ranking = _worklist.Rank(Rows);
        foreach (WorkItem item in Ranking.Where(item => item.NeedsAttention && item.Headline.Unit >= 0))
        {
            _units[item.Headline.Unit].NeedingAttention.Add(Stream.Suspects[item.Headline.Suspect]);
        }

        Stream.Notices().ToList().ForEach(_call.Warn);
        EventSummary.Write(_call.Summary, this);
    }

    public FindingDigest CreateDigest(int otherChannels) => new(this, otherChannels);

    public void Save(BinaryWriter state) => _names.Save(state);

    public void Restore(BinaryReader state) => _names.Restore(state);

    public void Dispose() => _table?.Dispose();

    /// <summary>Writes the events that have begun since the last call, with no end.</summary>
    private void Announce()
    {
        foreach (SensorEvent open in Stream.OpenEvents())
        {
            if (open.Rows >= _shortest && _announced.Add((open.Suspect, open.Unit)))
            {
                Write(Name(open), isSettled: false);
            }
        }
    }

    private NamedEvent Name(SensorEvent found) =>
        new(found, _names.Of(found.FirstRow, found.Start), _names.Of(found.LastRow, found.End));

    private void Add(SensorEvent found, bool isSettled)
    {
        NamedEvent named = Name(found);
        Tally(named);
        if (found.Rows < _shortest)
        {
            return;
        }

        _longest.Enqueue(named, (found.Rows, found.PeakScore));
        if (++Count > MostKept)
        {
            _longest.Dequeue();
        }

        Write(named, isSettled);
    }

    private void Write(NamedEvent named, bool isSettled)
    {
        SensorEvent found = named.Event;
        bool blames = found.Suspect >= 0;
        EventRow row = new(
            named.Start.ToString(),
            isSettled ? named.End.ToString() : null,
            found.Status,
            blames ? Stream.Suspects[found.Suspect] : null,
            blames && !double.IsNaN(found.Size) ? [found.Size] : [],
            found.PeakScore,
            found.Rows);
        string alternatives = string.Join(';', EventText.Alternatives(found, Stream.Suspects));
        string?[] further =
            [EventText.Kind(found.Kind), alternatives, found.Unit < 0 ? null : Stream.Units[found.Unit]];
        _table?.Add(row, further.AsSpan(0, Stream.Units.Count > 0 ? 3 : 2));
    }

    private void Tally(NamedEvent named)
    {
        SensorEvent found = named.Event;
        _worklist.Add(found);
        if (found.Unit >= 0)
        {
            _units[found.Unit].Add(found);
        }

        if (found.Suspect >= 0)
        {
            NamedEvent longest = _headlines.TryGetValue(found.Suspect, out var known) ? known.Longest : named;
            bool isLonger = (found.Rows, found.PeakScore).CompareTo((longest.Event.Rows, longest.Event.PeakScore)) > 0;
            _headlines[found.Suspect] = (isLonger ? named : longest, named);
        }
        else if (found.Status == RowStatus.Upset && found.Rows > (LongestUpset?.Event.Rows ?? 0))
        {
            LongestUpset = named;
        }
    }
}

/// <summary>The events of one unit, added up.</summary>
internal sealed class UnitTally(string name)
{
    public string Name { get; } = name;

    public long Events { get; private set; }

    public long UpsetRows { get; private set; }

    public long FaultRows { get; private set; }

    public List<string> NeedingAttention { get; } = [];

    public void Add(in SensorEvent found)
    {
        Events++;
        UpsetRows += found.Status == RowStatus.Upset ? found.Rows : 0;
        FaultRows += found.Status == RowStatus.Fault ? found.Rows : 0;
    }
}
