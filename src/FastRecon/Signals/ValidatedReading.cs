namespace FastRecon.Signals;

/// <summary>Where a reading lies.</summary>
public enum FuzzyZone : byte
{
    /// <summary>Within the fuzzy limits.</summary>
    Valid = 0,

    /// <summary>Between a fuzzy limit and an absolute one.</summary>
    Fuzzy = 1,

    /// <summary>Beyond the absolute limits.</summary>
    Invalid = 2,

    /// <summary>The reading is missing.</summary>
    NoData = 3,
}

/// <summary>The verdict of a <see cref="FuzzyValidator"/> on one reading.</summary>
public readonly record struct ValidatedReading
{
    /// <summary>Where the reading lies.</summary>
    public FuzzyZone Zone { get; internal init; }

    /// <summary>The trust in the reading, from 1 within the fuzzy limits down to 0 at the absolute ones.</summary>
    public double Weight { get; internal init; }

    /// <summary>
    /// The reading and the reference, blended by the weight. Without a reference, the reading, or NaN if it is invalid
    /// or missing.
    /// </summary>
    public double Value { get; internal init; }

    /// <summary>The reference in force. NaN before the first one and when the last one is stale.</summary>
    public double Reference { get; internal init; }

    /// <summary>The lower fuzzy limit.</summary>
    public double FuzzyLow { get; internal init; }

    /// <summary>The upper fuzzy limit.</summary>
    public double FuzzyHigh { get; internal init; }
}
