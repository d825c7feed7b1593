namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Tells when a unit has lately gone far from where it usually runs, as in a shutdown, or come back. Slow tags then
/// trail the quick ones, which the history saw too seldom to learn.
/// </summary>
internal struct Settling
{
    // A unit is far when this share of its tags, and so many at least, are so many spreads from their centres.
    private const double FarShare = 0.4, FarLevel = 2.5;
    private const int LeastFarTags = 3;

    // It is back when half as many are, so that a unit at the edge does not flicker.
    private const double BackShare = 0.5;
    private const int SettlingRows = 100;
    private long _settledAt;
    private bool _isFar;

    public readonly bool IsUnderWay(long row) => row < _settledAt;

    /// <summary>Looks at one row. It need not see them all.</summary>
    public void Look(ReadOnlySpan<double> levels, long row)
    {
        int farTags = 0;
        foreach (double level in levels)
        {
            farTags += Math.Abs(level) > FarLevel ? 1 : 0;
        }

        bool isFar = farTags >= Math.Max(LeastFarTags, FarShare * levels.Length) * (_isFar ? BackShare : 1);
        _settledAt = isFar != _isFar ? row + SettlingRows : _settledAt;
        _isFar = isFar;
    }
}
