namespace FastRecon.Signals;

/// <summary>What a reference value is used for.</summary>
public enum ValidateMethod
{
    /// <summary>
    /// It is compared with the reading of its own time, and the smoothed difference corrects the sensor. The fuzzy
    /// limits follow the corrected readings, so the process may move between references.
    /// </summary>
    Paired = 0,

    /// <summary>
    /// It is held until the next, and the fuzzy limits lie around it (Näsi, Sorsa and Leiviskä 2005).
    /// </summary>
    Held = 1,
}

/// <summary>The choices for a <see cref="ValidateStream"/>.</summary>
public sealed record ValidateOptions
{
    /// <summary>What a reference value is used for.</summary>
    public ValidateMethod Method { get; init; }

    /// <summary>The fuzzy limits, and when a reference is stale.</summary>
    public FuzzyOptions Fuzzy { get; init; } = new();

    /// <summary>How long after its time a reference value is known. It needs times.</summary>
    public TimeSpan ReferenceDelay { get; init; }

    /// <summary>
    /// Whether the absolute limits were learned from data. A restored stream then goes on with those it saved.
    /// </summary>
    public bool LimitsAreLearned { get; init; }
}
