namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Tells an upset from the distance of the tags that are not blamed. A gross distance counts at once, and a mild one
/// when it lasts. The limit follows a plant that grows restless by degrees, and not one that is upset.
/// </summary>
internal sealed class Strain(UnitProfile profile)
{
    /// <summary>A distance of so many times the limit is an upset in its first row.</summary>
    public const double Gross = 5;

    /// <summary>The rate of the running mean that the limit is set on.</summary>
    public const double Rate = 0.143;

    // An upset is over as soon as a row is well below its running mean.
    private const double Ended = 3, Forgotten = 10;

    // The habit is a slow mean of the distance over the limit. The limit stays so many times above it.
    private const double HabitRate = 0.005, HabitCap = 2, HabitMargin = 2;

    // The offsets follow a restless plant as readily as a calm one.
    private const double HabitFollow = 11;

    // A mild upset that lasts so many rows is the plant's new way. A calm row takes so many off the count.
    private const double LongestUpset = 1000, NeverUsual = 10;
    private const int CalmRowWorth = 2;

    // From this share of its limit on, the strain is about to alarm.
    private const double Nearly = 0.7;

    // The running mean of the distance over the present limit.
    private double _mean;
    private double _habit;
    private long _upsetRows;

    public double MeanOverHistoryLimit => _mean * Allowance;

    public bool IsRising => _mean > Nearly;

    /// <summary>The distance that is usual of late.</summary>
    public double UsualDistance => profile.UsualDistance * double.MaxNative(1, HabitFollow * _habit);

    private double Allowance => double.MaxNative(1, HabitMargin * _habit);

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _mean);
        codec.Value(ref _habit);
        codec.Value(ref _upsetRows);
    }

    /// <summary>Takes a row's distance, and returns how upset the unit is: above 1 it alarms.</summary>
    public double Add(double distance)
    {
        double allowance = Allowance, raw = distance / profile.UpsetDistance, excess = raw / allowance;
        _mean += Rate * (double.MinNative(excess, Gross) - _mean);
        _mean = double.MinNative(_mean, Forgotten * excess);
        double upset = excess > Gross ? excess : double.MinNative(_mean, Ended * excess);

        _upsetRows = upset > 1 ? _upsetRows + 1 : Math.Max(0, _upsetRows - CalmRowWorth);
        if (upset <= 1 || (_upsetRows > LongestUpset && raw < NeverUsual))
        {
            _habit += HabitRate * (double.MinNative(raw, HabitCap * allowance) - _habit);
        }

        return upset;
    }
}
