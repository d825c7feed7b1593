namespace FastRecon.Signals;

/// <summary>
/// How the fuzzy limits are placed inside the absolute ones (Näsi, Sorsa and Leiviskä 2005, section IV).
/// </summary>
public enum FuzzyMethod
{
    /// <summary>
    /// Around the reference, by a moving deviation that discounts distant readings. They stay narrow when the sensor
    /// turns erratic.
    /// </summary>
    Modified = 0,

    /// <summary>
    /// Around the reference, by the moving standard deviation. They widen when the sensor turns erratic.
    /// </summary>
    Deviation = 1,

    /// <summary>At a fixed share of the range from each absolute limit.</summary>
    Constant = 2,
}

/// <summary>The choices for a <see cref="FuzzyValidator"/>.</summary>
public sealed record FuzzyOptions
{
    /// <summary>The kind of fuzzy limits.</summary>
    public FuzzyMethod Method { get; init; }

    /// <summary>How many readings make up the moving deviation, the newest included.</summary>
    public int Window { get; init; } = 30;

    /// <summary>How many deviations the adaptive limits lie from the reference.</summary>
    public double Sigmas { get; init; } = 2;

    /// <summary>
    /// The paper's β: the share of the range between each absolute limit and its constant fuzzy limit.
    /// </summary>
    public double Margin { get; init; } = 0.1;

    /// <summary>
    /// The modified deviation gives half weight to a reading that is the range over this number from the window's mean.
    /// </summary>
    public double RangeDivisor { get; init; } = 4;

    /// <summary>
    /// The age beyond which a reference is stale. It needs times. With neither this nor <see cref="MaxReferenceRows"/>,
    /// the limit is three times the longest of the last eight intervals between references, once three intervals are
    /// known.
    /// </summary>
    public TimeSpan? MaxReferenceAge { get; init; }

    /// <summary>How many readings, missing ones included, a reference serves before it is stale.</summary>
    public int? MaxReferenceRows { get; init; }

    internal void Check()
    {
        Require.That(Enum.IsDefined(Method), $"{Method} is not a kind of fuzzy limits.");
        Require.That(
            Window is >= 2 and <= FilterOptions.MaxWindow,
            $"The window must be from 2 to {FilterOptions.MaxWindow} readings, not {Window}.");
        Require.That(
            Sigmas is > 0 and <= 1e6,
            $"The number of deviations to the fuzzy limits must be above 0 and at most 1e6, not {Sigmas}.");
        Require.That(
            Margin is >= 0 and <= 0.5, $"The margin of the constant fuzzy limits must be from 0 to 0.5, not {Margin}.");
        Require.That(
            RangeDivisor is >= 1e-6 and <= 1e6, $"The range divisor must be from 1e-6 to 1e6, not {RangeDivisor}.");
        Require.That(
            !(MaxReferenceAge < TimeSpan.Zero),
            $"The age at which a reference is stale cannot be negative, as {MaxReferenceAge} is.");
        Require.That(
            MaxReferenceRows is null or >= 1, $"A reference must serve at least 1 row, not {MaxReferenceRows}.");
    }
}
