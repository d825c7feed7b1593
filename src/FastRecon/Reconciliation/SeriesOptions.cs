namespace FastRecon.Reconciliation;

/// <summary>The choices for a <see cref="ReconcileStream"/>.</summary>
public sealed record SeriesOptions
{
    /// <summary>Whether each row is judged alone, as the papers do. With lags, each window is.</summary>
    public bool EachRow { get; init; }

    /// <summary>Whether each variable has a column <c>NAME.z</c>: its <see cref="Estimates.Statistics"/>.</summary>
    public bool Statistics { get; init; }

    /// <summary>Whether each meter has a column <c>NAME.w</c>: its <see cref="Estimates.Weights"/>.</summary>
    public bool Weights { get; init; }

    /// <summary>
    /// The time that the flows are per, for the totals. By default it is that of the plant's stocks, and without one
    /// each row is an amount.
    /// </summary>
    public TimeSpan? FlowsPer { get; init; }
}
