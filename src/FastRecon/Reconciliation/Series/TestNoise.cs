namespace FastRecon.Reconciliation.Series;

/// <summary>
/// How much each meter's test wanders when nothing is wrong. Its variance is 1 by the stated sigmas, so whatever of
/// that does not show from one row to the next must persist. Differences are blind to a bias, so a fault cannot hide
/// itself.
/// </summary>
internal sealed class TestNoise(int meters)
{
    // Errors correlated 0.9 have all but forgotten themselves at this lag.
    private const int LongLag = 16, MemoryRows = 512;

    // A step or a spike counts no more than noise of three deviations.
    private const double Clip = 9;

    // Two deviations of a variogram's estimate, times the root of its number of differences.
    private const double Doubt = 3.5;

    // Errors slower than this are left to the limit on lasting offsets.
    private const double MostInflation = 100;
    private readonly double[] _recent = [.. Enumerable.Repeat(double.NaN, LongLag * meters)];

    // An assay's last test may be many rows back.
    private readonly double[] _latest = [.. Enumerable.Repeat(double.NaN, meters)];
    private readonly Variogram[] _next = new Variogram[meters], _far = new Variogram[meters];
    private int _oldest;

    public void Add(ReadOnlySpan<double> tests)
    {
        Span<double> oldest = _recent.AsSpan(_oldest * meters, meters);
        for (int j = 0; j < meters; j++)
        {
            _next[j].Add(tests[j] - _latest[j]);
            _latest[j] = double.IsNaN(tests[j]) ? _latest[j] : tests[j];
            _far[j].Add(tests[j] - oldest[j]);
        }

        tests.CopyTo(oldest);
        _oldest = (_oldest + 1) % LongLag;
    }

    /// <summary>Drops a meter's recent tests, when a fault that was in them is taken out.</summary>
    public void Forget(int meter)
    {
        _latest[meter] = double.NaN;
        for (int at = meter; at < _recent.Length; at += meters)
        {
            _recent[at] = double.NaN;
        }
    }

    /// <summary>The variance of the sum of so many tests, over their number. It is 1 for independent errors.</summary>
    public double Inflation(int meter, long rows)
    {
        Variogram next = _next[meter], far = _far[meter];
        double variance = Math.Max(1, Math.Max(next.Half, far.Half / far.Margin));

        // For a first-order autoregression with the correlation ρ, this is 1 − ρ.
        double fresh = next.Half / next.Margin / variance;
        return variance * Math.Min(rows, Math.Min(MostInflation, (2 - fresh) / fresh));
    }

    /// <summary>
    /// The deviation of the part of the test that stays put for many rows, such as offsets of calibration.
    /// </summary>
    public double Lasting(int meter) =>
        _far[meter].Count > 0 ? Math.Sqrt(Math.Max(0, 1 - (_far[meter].Half * _far[meter].Margin))) : 0;

    public void Transfer(StateCodec codec)
    {
        codec.Values<double>(_recent);
        codec.Values<double>(_latest);
        codec.Values<Variogram>(_next);
        codec.Values<Variogram>(_far);
        codec.Value(ref _oldest);
    }

    /// <summary>Half the mean squared difference at one lag.</summary>
    private struct Variogram
    {
        public double Half, Count;

        public readonly double Margin => 1 + (Doubt / Math.Sqrt(Math.Max(1, Count)));

        public void Add(double difference)
        {
            if (!double.IsNaN(difference))
            {
                Count = double.MinNative(Count + 1, MemoryRows);
                Half +=
                    (double.MinNative(difference * difference / 2, Clip * double.MaxNative(1, Half)) - Half) / Count;
            }
        }
    }
}
