namespace FastRecon.Statistics;

/// <summary>A stretch of a series whose mean is not zero. Positions count every value pushed, from 0.</summary>
public readonly record struct MeanShift
{
    /// <summary>The position of its first value.</summary>
    public long Start { get; internal init; }

    /// <summary>The position of its last value.</summary>
    public long End { get; internal init; }

    /// <summary>The position at which the alarm was raised.</summary>
    public long Detected { get; internal init; }

    /// <summary>The mean of its values, in standard deviations and with its sign.</summary>
    public double Size { get; internal init; }
}

/// <summary>
/// The two-sided Page-Hinkley test, which finds where a series of standardised values leaves zero and where it comes
/// back (Maquin and Ragot 1991, section 4). It allocates nothing, and serves one series and one thread at a time.
/// </summary>
public sealed class PageHinkley
{
    private const double Largest = 1e100;
    private readonly double _shift, _threshold;
    private readonly double[] _recent = new double[256];
    private Stretch _rise, _fall, _fault, _recovery;
    private long _next, _detected;

    /// <summary>Starts a series.</summary>
    /// <param name="shift">
    /// The size of fault to look for, in standard deviations. One below half of it goes unseen.
    /// </param>
    /// <param name="threshold">
    /// The log-likelihood ratio that raises or clears an alarm. On white noise, false alarms are on average more than
    /// exp(threshold) / 2 values apart. </param>
    /// <exception cref="InputException">One of them is not positive.</exception>
    public PageHinkley(double shift = 2, double threshold = 10)
    {
        Require.That(shift is > 0 and < Largest, $"The shift to detect must be positive, not {shift}.");
        Require.That(threshold is > 0 and < Largest, $"The Page-Hinkley threshold must be positive, not {threshold}.");
        _shift = shift;
        _threshold = threshold;
    }

    /// <summary>The fault that is under way, as far as it is known, or null.</summary>
    public MeanShift? Current => _fault.Count == 0
        ? null
        : new() { Start = _fault.First, End = _fault.Last, Detected = _detected, Size = _fault.Mean };

    /// <summary>
    /// Takes the next value, and returns the fault that it shows to have ended, or null. NaN and infinities are
    /// missing.
    /// </summary>
    public MeanShift? Push(double value)
    {
        long position = _next++;
        value = double.IsFinite(value) ? Math.Clamp(value, -Largest, Largest) : double.NaN;
        _recent[position % _recent.Length] = value;
        if (double.IsNaN(value))
        {
            return null;
        }

        Stretch latest = new(position, position, 1, value);
        _rise = (_rise + latest).IfLikelier(_shift);
        _fall = (_fall + latest).IfLikelier(-_shift);
        MeanShift? ended = _fault.Count > 0 ? Follow(latest) : null;
        if (_fault.Count == 0 && Math.Max(_rise.Evidence(_shift), _fall.Evidence(-_shift)) > _threshold)
        {
            _fault = Sharpen(_rise.Evidence(_shift) > _fall.Evidence(-_shift) ? _rise : _fall);
            _detected = position;
            _rise = default;
            _fall = default;
        }

        return ended;
    }

    /// <summary>
    /// Ends the series, and returns the fault that was still under way, or null. The next value pushed has position 0.
    /// </summary>
    public MeanShift? Flush()
    {
        MeanShift? open = Current;
        _next = 0;
        _rise = default;
        _fall = default;
        _fault = default;
        _recovery = default;
        return open;
    }

    /// <summary>The same test in reverse, between the fault's own level and zero.</summary>
    private MeanShift? Follow(Stretch latest)
    {
        _recovery += latest;
        double recovered = -_recovery.Evidence(Math.CopySign(Math.Max(Math.Abs(_fault.Mean), _shift), _fault.Sum));
        if (recovered <= 0)
        {
            _fault += _recovery;
            _recovery = default;
            _rise = default;
            _fall = default;
        }

        if (recovered <= _threshold)
        {
            return null;
        }

        MeanShift? ended = Current;
        _fault = default;
        _recovery = default;
        return ended;
    }

    /// <summary>
    /// The sum often starts on noise just before a large fault. The likeliest start for a fault of any size leaves that
    /// out.
    /// </summary>
    private Stretch Sharpen(Stretch whole)
    {
        Stretch best = whole, tail = default;
        for (long position = whole.Last; position > Math.Max(whole.First, whole.Last - _recent.Length); position--)
        {
            double value = _recent[position % _recent.Length];
            tail = double.IsNaN(value) ? tail : new(position, whole.Last, tail.Count + 1, tail.Sum + value);
            best = tail.Evidence(tail.Mean) > best.Evidence(best.Mean) ? tail : best;
        }

        return best;
    }

    /// <summary>Consecutive values. <paramref name="Count"/> leaves out the missing ones.</summary>
    private readonly record struct Stretch(long First, long Last, long Count, double Sum)
    {
        public double Mean => Sum / Count;

        public static Stretch operator +(Stretch earlier, Stretch later) =>
            earlier.Count == 0
                ? later
                : new(earlier.First, later.Last, earlier.Count + later.Count, earlier.Sum + later.Sum);

        /// <summary>The log-likelihood ratio of this mean against zero.</summary>
        public double Evidence(double mean) => mean * (Sum - (Count * mean / 2));

        /// <summary>
        /// Dropping a stretch that speaks against the shift is what measures the cumulative sum from its minimum.
        /// </summary>
        public Stretch IfLikelier(double mean) => Evidence(mean) > 0 ? this : default;
    }
}
