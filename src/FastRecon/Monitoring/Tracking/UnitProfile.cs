using System.Text.Json.Serialization;

namespace FastRecon.Monitoring.Tracking;

/// <summary>One way of running: a Student-t cloud of standardised rows.</summary>
/// <param name="Share">Its share of the history.</param>
/// <param name="Mean">Its centre.</param>
/// <param name="Scatter">The lower triangle of its scatter matrix, row by row.</param>
internal sealed record Regime(double Share, double[] Mean, double[] Scatter);

/// <summary>
/// How one variable behaves on time that its model has not seen. Sizes are in units of its <see cref="Spread"/>. The
/// scales and limits multiply the variances that the model gives.
/// </summary>
internal sealed record Habits
{
    public required string Name { get; init; }

    public required double Center { get; init; }

    public required double Spread { get; init; }

    /// <summary>It explains the others, and is never blamed.</summary>
    public bool IsInput { get; init; }

    /// <summary>It was hardly ever read in two rows running, so nothing is known of its steps.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSparse { get; init; }

    /// <summary>A reading at which it often stays, such as the zero of a stopped pump.</summary>
    public double? Rest { get; init; }

    /// <summary>Whether the other tags know when it rests, so that resting can be wrong.</summary>
    public bool RestIsChecked { get; init; }

    /// <summary>The smallest step that it takes.</summary>
    public double Resolution { get; init; }

    /// <summary>The size of its usual step.</summary>
    public double UsualStep { get; init; }

    /// <summary>For how many rows it keeps a reading, on average.</summary>
    public double HeldRows { get; init; } = 1;

    /// <summary>The most repeats of one reading that are no fault.</summary>
    public double FlatLimit { get; init; }

    /// <summary>How little the filter of its error trusts steps against levels.</summary>
    public double Inertia { get; init; } = 1;

    /// <summary>The share of a sound error that goes in one row.</summary>
    public double Reversion { get; init; }

    /// <summary>The share of a sound residual that is left after one row.</summary>
    public double Persistence { get; init; }

    public double JumpScale { get; init; } = 1;

    public double ErrorScale { get; init; } = 1;

    public double JumpLimit { get; init; } = 1;

    public double ErrorLimit { get; init; } = 1;

    public double SlowLimit { get; init; } = 1;

    /// <summary>The limit on the running mean of its squared jumps.</summary>
    public double RoughLimit { get; init; } = 1;

    /// <summary>The usual deviation of its error.</summary>
    public double Noise { get; init; }

    /// <summary>The least error that is worth an alarm.</summary>
    public double Material { get; init; } = 1;

    /// <summary>The deviation of its slow offset from the others.</summary>
    public double Wander { get; init; }

    /// <summary>The offset beyond which it has drifted.</summary>
    public double DriftLimit { get; init; } = 1;

    /// <summary>The smallest sudden, lasting bias that is named nine times in ten.</summary>
    public double LeastBias { get; init; }

    [JsonIgnore]
    public bool IsSound => Name is not null && double.IsFinite(Center) && Spread is > 1e-150 and < 1e150
        && Reversion is >= 0 and <= 1 && Persistence is >= 0 and <= 1
        && Sizes().All(size => size is >= 0 and < 1e150) && Limits().All(limit => limit is > 0 and < 1e150);

    public double ToReading(double level) => Center + (Spread * level);

    public double[] Sizes() => [Resolution, UsualStep, FlatLimit, Noise, Wander, LeastBias];

    public double[] Limits() =>
        [Inertia, JumpScale, ErrorScale, JumpLimit, ErrorLimit, SlowLimit, RoughLimit, Material, DriftLimit];
}

/// <summary>What the history says of one unit through time, as it is stored. Tracking uses nothing else.</summary>
internal sealed record UnitProfile
{
    /// <summary>The tags, then any derived and lagged variables.</summary>
    public required Habits[] Variables { get; init; }

    public required Regime[] Regimes { get; init; }

    /// <summary>The lower triangle of the scatter matrix of the steps from row to row.</summary>
    public required double[] StepScatter { get; init; }

    /// <summary>The usual squared distance of a row, for each degree of freedom.</summary>
    public double UsualDistance { get; init; } = 1;

    /// <summary>The distance, on the same footing, above which a row is searched for several faults at once.</summary>
    public double SearchDistance { get; init; } = 1;

    /// <summary>The same for a step.</summary>
    public double SearchStep { get; init; } = 1;

    /// <summary>The running mean of the distance above which the unit is upset.</summary>
    public double UpsetDistance { get; init; } = 1;

    /// <summary>Whether its tags are unrelated, and only share a tracker.</summary>
    public bool IsLoose { get; init; }

    [JsonIgnore]
    public bool IsSound =>
        Variables.Length > 0 && Regimes.Length is > 0 and < 32 && Variables.All(tag => tag?.IsSound == true)
            && Regimes.All(regime =>
                regime is { Share: > 0 and <= 1 } && regime.Mean.Length == Variables.Length && Fits(regime.Scatter))
            && Fits(StepScatter) && Distances().All(distance => distance is > 0 and < 1e150);

    /// <summary>Enough of its numbers to tell it from any other.</summary>
    public IEnumerable<double[]> Numbers() =>
    [
        Distances(),
        StepScatter,
        .. Regimes.Select(regime => regime.Scatter),
        .. Variables.Select(tag => tag.Limits()),
    ];

    private double[] Distances() => [UsualDistance, SearchDistance, SearchStep, UpsetDistance];

    private bool Fits(double[] triangle) =>
        triangle.Length == Triangle.Length(Variables.Length) && triangle.All(double.IsFinite);
}
