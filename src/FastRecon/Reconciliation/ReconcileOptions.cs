using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>How a snapshot's gross errors are found and kept out of its estimates.</summary>
public enum ReconcileMethod
{
    /// <summary>
    /// The likeliest set of faulty meters under a contaminated normal error, searched from several starts.
    /// </summary>
    Robust = 0,

    /// <summary>
    /// Weighted least squares. It names the worst meter when the global test fails, but lets its error spread.
    /// </summary>
    Wls = 1,

    /// <summary>
    /// The contaminated-normal iteration of Ragot and Maquin (2005), from least squares. It may stop in a local
    /// minimum.
    /// </summary>
    Contaminated = 2,

    /// <summary>The Cauchy M-estimator (Ragot 2021).</summary>
    Cauchy = 3,

    /// <summary>Serial elimination: deletes the worst meter for as long as one fails the measurement test.</summary>
    Sequential = 4,

    /// <summary>
    /// Tries every set of meters up to <see cref="ReconcileOptions.MaxSuspects"/>, and deletes the smallest that
    /// passes.
    /// </summary>
    Exhaustive = 5,

    /// <summary>
    /// Deletes the meters whose signatures are nearest, in Hamming distance, to the balances that fail.
    /// </summary>
    Signature = 6,
}

/// <summary>The choices for reconciliation. The defaults suit most plants.</summary>
public sealed record ReconcileOptions
{
    /// <summary>The estimator.</summary>
    public ReconcileMethod Method { get; init; }

    /// <summary>The level of the global test, and of all of a snapshot's measurement tests together.</summary>
    public double FalseAlarmRate { get; init; } = 0.05;

    /// <summary>The share of readings that have a gross error, for the robust and contaminated methods.</summary>
    public double OutlierShare { get; init; } = 0.05;

    /// <summary>The standard deviation of a gross error, in sigmas, for the robust and contaminated methods.</summary>
    public double WidthRatio { get; init; } = 15;

    /// <summary>The same for assays, where it differs from that of the flows (Ragot and Maquin 2005).</summary>
    public double? AssayWidthRatio { get; init; }

    /// <summary>The adjustment, in sigmas, at which the Cauchy method halves a reading's weight.</summary>
    public double CauchyWidth { get; init; } = 2.3849;

    /// <summary>The largest set that the exhaustive method tries.</summary>
    public int MaxSuspects { get; init; } = 3;

    /// <summary>For a plant with lags: how many rows on each side of a row, at least, are reconciled with it.</summary>
    public int Window { get; init; } = 32;

    internal Loss Cauchy => Loss.Cauchy(CauchyWidth);

    internal Loss Contaminated => Loss.ContaminatedNormal(OutlierShare, WidthRatio);

    internal Loss ContaminatedAssay => Loss.ContaminatedNormal(OutlierShare, AssayWidthRatio ?? WidthRatio);

    internal ReconcileOptions Checked()
    {
        Require.That(Enum.IsDefined(Method), $"{Method} is not a reconciliation method.");
        Require.Rate(FalseAlarmRate);
        Require.That(MaxSuspects >= 1, $"The largest set of suspects must be at least 1, not {MaxSuspects}.");
        Require.That(Window is >= 1 and <= 10_000, $"The window must be from 1 to 10,000 rows, not {Window}.");
        _ = (Cauchy, Contaminated, ContaminatedAssay);
        return this;
    }
}
