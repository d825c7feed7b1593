namespace FastRecon.Monitoring;

/// <summary>A model, with what its fit made of each row of the history.</summary>
public sealed class PcaFit
{
    private readonly bool[] _inliers;
    private readonly double[] _distances;

    internal PcaFit(PcaModel model, bool[] inliers, double[] distances)
    {
        Model = model;
        _inliers = inliers;
        _distances = distances;
    }

    /// <summary>The model.</summary>
    public PcaModel Model { get; }

    /// <summary>
    /// Whether each row was learned from as it stands: neither left out nor used without a faulty reading.
    /// </summary>
    public ReadOnlySpan<bool> Inliers => _inliers;

    /// <summary>
    /// Each row's squared Mahalanobis distance, as if it had no gap. NaN for a row with too few readings.
    /// </summary>
    public ReadOnlySpan<double> Distances => _distances;
}
