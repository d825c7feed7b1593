using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Tells a drifting sensor from a changed plant. The offsets follow both. It is the sensor when one tag explains them,
/// and the others are where they used to be and still agree among themselves.
/// </summary>
internal sealed class Wandering(Unit unit, TagSheet sheet, Docket docket)
{
    // The limits widen once the others' mean squared disagreement, in their own wanders, passes the inverse of this.
    private const double DisagreementGain = 0.179;

    // No tag's wander counts as less than this, and no one tag counts for more than that square.
    private const double LeastWander = 0.03, MostDisagreement = 100;

    // They also widen with the others' mean squared level. Beyond the second number the history says little.
    private const double AwayGain = 1, FarAway = 4;
    private double _roam = 1, _drift;
    private int _drifter = -1;
    private bool _isFar;

    /// <summary>A factor, 1 or more, on the variances of levels, for how far the plant as a whole has moved.</summary>
    public double Roam => _roam;

    public bool IsFarFromHistory => _isFar;

    /// <summary>How far the offsets have followed the last drifter away from the others.</summary>
    public double Drift => _drift;

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _roam);
        codec.Value(ref _drift);
        codec.Value(ref _drifter);
        codec.Value(ref _isFar);
    }

    /// <summary>Gives the tag that the last review found to have drifted, once.</summary>
    public bool TryTakeDrifter(out int drifter)
    {
        drifter = _drifter;
        _drifter = -1;
        return drifter >= 0;
    }

    public void Review(Shape regime, TrackSet kernels, bool mayAccuse)
    {
        double distance = Offsets.Project(sheet, regime, kernels);
        int worst = Worst(regime);
        double drift = worst < 0 ? 0 : sheet[Line.Gradient, worst] / regime.Diagonal[worst];
        (double disagreement, double away) = MeasureOthers(regime, worst, drift);
        _roam = Math.Max(1, Math.Max(DisagreementGain * disagreement, AwayGain * away));

        double left = worst < 0 ? distance : distance - (drift * sheet[Line.Gradient, worst]);
        _isFar = away > FarAway || left > unit.Size * unit.Profile.UpsetDistance;
        if (worst >= 0 && mayAccuse && !unit.Habits[worst].IsInput)
        {
            // Coarse rounding raises the material error, and can itself bias a tag that hardly moves.
            double material = Math.Sqrt(sheet[Line.MaterialSquared, worst]);
            double limit = Math.Max(unit.Habits[worst].DriftLimit, material) * Math.Sqrt(_roam);
            _drifter = Math.Abs(drift + sheet[Line.Slow, worst]) > limit && Math.Abs(drift) > limit / 2 ? worst : -1;
            _drift = drift;
        }
    }

    /// <summary>The tag, not under blame, that explains most of the offsets and of what they lag behind.</summary>
    private int Worst(Shape regime)
    {
        ReadOnlySpan<double> gradient = sheet[Line.Gradient], curvature = regime.Diagonal, slow = sheet[Line.Slow];
        int worst = -1;
        double largest = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            double drift = (gradient[j] / curvature[j]) + slow[j];
            double share = drift * drift * curvature[j];
            if (share > largest && !docket.IsBlamed(j))
            {
                largest = share;
                worst = j;
            }
        }

        return worst;
    }

    /// <summary>Mean squares over the other sensors, once the worst one's drift is taken out.</summary>
    private (double Disagreement, double Away) MeasureOthers(Shape regime, int worst, double drift)
    {
        ReadOnlySpan<double> gradient = sheet[Line.Gradient], curvature = regime.Diagonal, offsets = sheet[Line.Offset];
        ReadOnlySpan<double> coupling = regime.Precision[Math.Max(0, worst)], mean = regime.Mean[0];
        double disagreement = 0, away = 0, count = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            if (j != worst && !unit.Habits[j].IsInput && !docket.IsBlamed(j))
            {
                double wander = double.MaxNative(unit.Habits[j].Wander, LeastWander);
                double apart = (gradient[j] - (coupling[j] * drift)) / (curvature[j] * wander);
                double level = mean[j] + offsets[j];
                disagreement += double.MinNative(apart * apart, MostDisagreement);
                away += level * level;
                count++;
            }
        }

        return count > 0 ? (disagreement / count, away / count) : default;
    }
}
