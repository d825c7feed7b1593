using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring;

/// <summary>What a model can tell of one sensor through time, in the sensor's units.</summary>
public sealed record WatchedTag
{
    internal WatchedTag(string name) => Name = name;

    /// <summary>The tag.</summary>
    public string Name { get; }

    /// <summary>Its standard deviation in the history.</summary>
    public double Spread { get; internal init; }

    /// <summary>
    /// The standard deviation of its validated value about a sound reading, on time that the fit held out.
    /// </summary>
    public double Error { get; internal init; }

    /// <summary>The smallest bias that is named nine times in ten if it starts at once and lasts.</summary>
    public double LastingBias { get; internal init; }

    /// <summary>How far it may drift, however slowly, before it is named. NaN when nothing explains it.</summary>
    public double Drift { get; internal init; }

    /// <summary>The number of equal readings in a row at which it is called stuck.</summary>
    public int StuckRows { get; internal init; }
}

/// <summary>Tags that explain each other, and are judged together.</summary>
public sealed class SiteUnit
{
    // Tracking has no use for it, and a large site would spend most of its loading on these.
    private readonly Lazy<PcaModel?> _model;

    internal SiteUnit(UnitFile file, SiteFile site, PcaModel? whole, RunOptions run)
    {
        Name = file.Name;
        IsLoose = file.Profile.IsLoose;
        RunOptions later = run.Quiet with { Cancellation = default };
        _model = new(() => file.Model is not null ? new(file.Model, later) : site.Units.Length == 1 ? whole : null);
        Tracked = site.ToUnit(file, run);
        Habits[] readings = [.. Tracked.Habits.Where((_, j) => Tracked.Sources[j] >= 0)];
        Tags = [.. Tracked.Habits.Where((_, j) => Tracked.Columns[j] >= 0).Select(tag => tag.Name)];
        Borrowed = file.Borrowed.AsReadOnly();
        Inputs = [.. readings.Where(tag => tag.IsInput).Select(tag => tag.Name).Except(Borrowed)];
    }

    /// <summary>Its name in events.</summary>
    public string Name { get; }

    /// <summary>The tags that belong to it, its <see cref="Inputs"/> included.</summary>
    public IReadOnlyList<string> Tags { get; }

    /// <summary>Those of its tags that are never blamed: the given inputs, and on/off and mode tags.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>Tags of other units that help to explain it, such as the weather.</summary>
    public IReadOnlyList<string> Borrowed { get; }

    /// <summary>
    /// Whether it only gathers tags that nothing explains, which are checked for freezing and spikes.
    /// </summary>
    public bool IsLoose { get; }

    /// <summary>The number of ways of running that its history showed.</summary>
    public int Regimes => Tracked.Profile.Regimes.Length;

    /// <summary>The robust model of its rows, or null if it has none.</summary>
    public PcaModel? Model => _model.Value;

    internal Unit Tracked { get; }

    /// <summary>What can be found on each of its sensors.</summary>
    public IReadOnlyList<WatchedTag> Analyse() =>
    [
        .. Tracked.Habits.Where(tag => !tag.IsInput).Select(tag => new WatchedTag(tag.Name)
        {
            Spread = tag.Spread,
            Error = tag.Spread * tag.Noise,
            LastingBias = tag.Spread * tag.LeastBias,
            Drift = IsLoose ? double.NaN : tag.Spread * tag.DriftLimit,
            StuckRows = (int)tag.FlatLimit + 2,
        }),
    ];
}
