namespace FastRecon.Signals;

/// <summary>A sensor's reading minus the truth, smoothed over its pairs with a reference.</summary>
internal struct SensorOffset
{
    // The offset follows about five pairs, and their scatter about sixteen.
    private const double Gain = 0.2, ScatterGain = 1.0 / 16;

    // A pair this many scatters off is a mistyped reference, unless the next agrees: then the sensor has jumped.
    private const double Surprising = 4;
    private const int PairsForAScatter = 4;

    // An offset is a fault from two scatters, which is six of its own deviations, until it falls below one.
    private const double FaultFrom = 2, FaultUntil = 1;
    private double _variance, _surprise;

    public double Value { get; private set; }

    public long Pairs { get; private set; }

    public bool IsFault { get; private set; }

    /// <summary>Forgets the offset, and keeps what is known of the scatter.</summary>
    public void Clear()
    {
        Value = _surprise = 0;
        IsFault = false;
    }

    public void Add(double difference)
    {
        double news = difference - Value, reach = Surprising * Math.Sqrt(_variance);
        bool isSurprise = Pairs > PairsForAScatter && Math.Abs(news) > reach;
        bool hasJumped = isSurprise && news * _surprise > 0;
        _surprise = isSurprise && !hasJumped ? news : 0;
        Pairs++;
        if (hasJumped)
        {
            Value = difference;
        }
        else if (!isSurprise)
        {
            Value += Math.Max(Gain, 1.0 / Pairs) * news;
        }

        if (Pairs > 1)
        {
            double square = isSurprise && reach > 0 ? reach * reach : news * news;
            _variance += Math.Max(ScatterGain, 1.0 / (Pairs - 1)) * (square - _variance);
        }

        IsFault = Pairs > PairsForAScatter
            && Math.Abs(Value) > (IsFault ? FaultUntil : FaultFrom) * Math.Sqrt(_variance);
    }
}
