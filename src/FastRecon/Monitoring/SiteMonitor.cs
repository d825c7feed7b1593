using FastRecon.Kernels;
using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring;

/// <summary>
/// Watches the series of a plant or a site: names the faulty sensors, supplies their values, and gives one event for
/// each problem. It never looks at a later row, so each call gives a result for every row that it takes.
/// </summary>
public sealed class SiteMonitor : RowStream
{
    // The rows that a unit judges before the next unit has them: few enough to stay in the cache.
    private const int SlabCells = 1 << 16, LeastSlabRows = 64;

    // A unit that is outside its history in this share of a run, of so many rows at least, needs a new fit.
    private const double UnfamiliarShare = 0.25, LeastAdvisedRows = 100;

    // Earlier runs count as so many rows of this one, so that short runs add up and old ones fade.
    private const int CarriedRows = 200;
    private const int MostNamedUnits = 5;
    private readonly SiteModel _model;
    private readonly UnitJudge[] _judges;
    private readonly LagWindow _window;
    private readonly FrozenFeed _frozen;
    private readonly Silence _silence;
    private readonly Cadence _cadence;
    private readonly Verdicts _verdicts = new();
    private readonly Stride[] _strides;

    /// <summary>Starts a series.</summary>
    /// <param name="model">What was learned.</param>
    /// <param name="eachRow">Judges every row alone, as the papers do. A model of format version 1 always does.</param>
    public SiteMonitor(SiteModel model, bool eachRow = false)
    {
        _model = model;
        EachRow = eachRow || !model.FollowsTime;
        bool isWhole = EachRow && model.Whole is not null;
        Units = isWhole ? [] : [.. model.Units.Select(unit => unit.Name)];
        _judges = isWhole ? [new RowJudge(model.Whole!, model, unit: null, number: -1)] : [.. Judges()];
        _window = new(model.Tags.Count, _judges.Select(judge => judge.ContextRows).DefaultIfEmpty().Max());
        _frozen = new(model.Tags.Count);
        _silence = new(model.Tags, EachRow ? [] : [.. model.Units.SelectMany(unit => unit.Tracked.Regulars)]);
        _cadence = isWhole
            ? new(model.Whole!.Map.MaxLag > 0 ? model.Whole.Map.Interval : null, hasLags: true)
            : new(model.Timing?.Interval, hasLags: _judges.Any(judge => judge.ContextRows > 0));
        SetAside = isWhole ? model.Whole!.SetAside : model.SetAside;
        _strides = new Stride[Math.Max(LeastSlabRows, SlabCells / model.Tags.Count)];
    }

    /// <summary>Whether every row is judged alone.</summary>
    public bool EachRow { get; }

    /// <summary>The tags that are not watched, and pass through unchanged.</summary>
    public IReadOnlyList<SetAsideTag> SetAside { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Tags => field ??= _model.Tags;

    /// <inheritdoc/>
    public override IReadOnlyList<string> Columns => Tags;

    /// <inheritdoc/>
    public override IReadOnlyList<string> Suspects => Tags;

    /// <inheritdoc/>
    public override IReadOnlyList<string> Units { get; }

    private protected override ulong Fingerprint =>
        StateCodec.Hash(EachRow ? "monitor each row" : "monitor", _model.Fingerprint);

    /// <inheritdoc/>
    public override IReadOnlyList<string> Notices() =>
        [.. new[] { _cadence.Notice(), RefitAdvice(), _frozen.Notice(), _silence.Notice(Rows) }.OfType<string>()];

    private protected override void Take(
        ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run)
    {
        int tags = Tags.Count, count = rows.Length / tags;
        results.Reserve(count);
        _cadence.Add(clock.Times);
        for (int first = 0; first < count; first += _strides.Length)
        {
            int length = Math.Min(_strides.Length, count - first);
            ReadOnlySpan<double> readings = rows.Slice(first * tags, length * tags);
            Series series = _window.Join(readings, clock.Times.IsEmpty ? [] : clock.Times.Slice(first, length));
            Timing.Measure(_model.Timing, clock, clock.FirstRow + first, _strides.AsSpan(0, length));
            Slab slab = new(series, _window.Rows, _strides.AsSpan(0, length), clock, clock.FirstRow + first);

            Work work = new(_judges, slab, run);
            Workers.For(_judges.Length, run, ref work, reportsProgress: false);
            readings.CopyTo(results.Cells[(first * tags)..]);
            _verdicts.Merge(_judges, first, length, results);
            _frozen.Add(readings, slab);
            _silence.Add(readings, slab.FirstRow);
            _window.Keep(series);
            run.Progress?.Report((double)(first + length) / count);
        }
    }

    private protected override IEnumerable<SensorEvent> Unfinished() =>
        _judges.SelectMany(judge => judge.Unfinished(Rows - 1));

    private protected override void Transfer(StateCodec codec)
    {
        _window.Transfer(codec);
        _frozen.Transfer(codec);
        _silence.Transfer(codec);
        foreach (UnitJudge judge in _judges)
        {
            judge.Transfer(codec);
        }
    }

    private protected override void Resume()
    {
        foreach (UnitTracker tracker in _judges.OfType<UnitTracker>())
        {
            tracker.Resume(CarriedRows);
        }
    }

    private IEnumerable<UnitJudge> Judges()
    {
        foreach ((int number, SiteUnit unit) in _model.Units.Index())
        {
            if (!EachRow)
            {
                yield return new UnitTracker(unit.Tracked, number);
            }
            else if (unit.Model is PcaModel rows)
            {
                yield return new RowJudge(rows, _model, unit, number);
            }
        }
    }

    private string? RefitAdvice()
    {
        (string Name, double Share)[] strangers =
        [
            .. _judges.OfType<UnitTracker>()
                .Where(tracker => tracker.Familiarity.Rows >= LeastAdvisedRows)
                .Select(tracker => (Name: Units[tracker.Number], Share: tracker.Familiarity.UnfamiliarShare))
                .Where(unit => unit.Share >= UnfamiliarShare)
                .OrderByDescending(unit => unit.Share),
        ];
        if (strangers.Length == 0)
        {
            return null;
        }

        string more = strangers.Length > MostNamedUnits ? $" and {strangers.Length - MostNamedUnits} more" : "";
        string where = Units.Count == 1
            ? "The plant is"
            : $"{string.Join(", ", strangers.Take(MostNamedUnits).Select(unit => unit.Name))}{more}:";
        string share = FormattableString.Invariant($"{100 * strangers[0].Share:0}%");
        string bound = strangers.Length > 1 ? "up to " : "";
        return $"{where} outside what the model has seen in {bound}{share} of the rows. "
            + "If it was running as it should, fit again on a history that includes this period.";
    }

    private readonly ref struct Work(UnitJudge[] judges, Slab slab, RunOptions run) : IChunkedWork
    {
        private readonly Slab _slab = slab;

        public void Run(int chunk) => judges[chunk].Judge(_slab, run);
    }
}
