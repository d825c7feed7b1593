namespace FastRecon.Signals;

/// <summary>What a <see cref="WindowFilter"/> makes of each window.</summary>
public enum FilterMethod
{
    /// <summary>
    /// The reading itself, unless it is too many robust deviations from the window's median, which then replaces it.
    /// </summary>
    Hampel = 0,

    /// <summary>The median.</summary>
    Median = 1,

    /// <summary>
    /// The mean without the extremes, which may be a fractional number of readings (Ragot 2021, equation 12).
    /// </summary>
    Trimmed = 2,

    /// <summary>
    /// The mean with the extremes moved to the nearest reading that is kept (Ragot 2021, equation 11).
    /// </summary>
    Winsorized = 3,
}

/// <summary>The choices for a <see cref="WindowFilter"/>.</summary>
public sealed record FilterOptions
{
    internal const int MaxWindow = 1_000_000;

    /// <summary>The filter.</summary>
    public FilterMethod Method { get; init; }

    /// <summary>
    /// The number of rows in a window. An even, centred window has one more row before its centre than after.
    /// </summary>
    public int Window { get; init; } = 11;

    /// <summary>Whether the window ends at its row, as it must on line, instead of being centred on it.</summary>
    public bool Causal { get; init; }

    /// <summary>
    /// The share of a window's readings that the trimmed and winsorised means treat as extreme, at each end.
    /// </summary>
    public double Trim { get; init; } = 0.2;

    /// <summary>The share at the high end, where it differs. <see cref="Trim"/> is then that at the low end.</summary>
    public double? UpperTrim { get; init; }

    /// <summary>How many robust standard deviations from the median the Hampel filter lets a reading be.</summary>
    public double Threshold { get; init; } = 3;

    /// <summary>Whether a missing reading gets its window's value. By default it stays missing.</summary>
    public bool FillGaps { get; init; }

    /// <summary>The rows of a window that come after the row it serves.</summary>
    internal int Delay => Causal ? 0 : (Window - 1) / 2;

    internal void Check()
    {
        Require.That(Enum.IsDefined(Method), $"{Method} is not a filter.");
        Require.That(Window is >= 1 and <= MaxWindow, $"The window must be from 1 to {MaxWindow} rows, not {Window}.");
        Require.That(
            Trim is >= 0 and < 0.5, $"The share trimmed at each end must be at least 0 and below 0.5, not {Trim}.");
        Require.That(
            UpperTrim is null or (>= 0 and < 0.5),
            $"The share trimmed at the high end must be at least 0 and below 0.5, not {UpperTrim}.");
        Require.That(
            Threshold is >= 0 and < double.PositiveInfinity,
            $"The Hampel threshold must be zero or more, not {Threshold}.");
    }
}
