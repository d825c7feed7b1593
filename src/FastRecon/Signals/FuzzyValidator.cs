namespace FastRecon.Signals;

/// <summary>
/// Checks a sensor against a rare but reliable reference, such as a laboratory's (Näsi, Sorsa and Leiviskä 2005). Give
/// it readings and references in the order in which they became known, one by one or in batches: the results are the
/// same and nothing is allocated. Without a reference in force, and for the first four readings, the fuzzy limits are
/// the constant ones. A validator serves one series and one thread at a time.
/// </summary>
public sealed class FuzzyValidator
{
    private const int ReadingsForADeviation = 5, RowsBetweenReports = 4096;
    private readonly FuzzyOptions _options;
    private readonly MovingDeviation _deviation;
    private readonly HeldReference _reference;
    private double _reach = double.PositiveInfinity;

    /// <summary>Starts a series.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public FuzzyValidator(AbsoluteLimits limits, FuzzyOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(limits);
        (options ??= new()).Check();
        Limits = limits;
        _options = options;
        _deviation = new(options.Window);
        _reference = new(options);
    }

    /// <summary>The absolute limits.</summary>
    public AbsoluteLimits Limits { get; private set; }

    /// <summary>How far the adaptive limits last lay from their centre. It is infinite until there are any.</summary>
    internal double Reach => _reach;

    /// <summary>Sets the reference for the readings that follow. A missing one is ignored.</summary>
    /// <param name="reference">The reference value.</param>
    /// <param name="time">When it became known. Give a time with every reference and reading, or with none.</param>
    public void PushReference(double reference, DateTime? time = null)
    {
        if (double.IsFinite(reference))
        {
            _reference.Set(reference, time);
        }
    }

    /// <summary>Judges the next reading.</summary>
    /// <param name="reading">The reading. NaN and infinities are missing.</param>
    /// <param name="time">When it was taken.</param>
    public ValidatedReading Push(double reading, DateTime? time = null) => Push(reading, time, expected: double.NaN);

    /// <summary>
    /// The same, with a better guess at the truth, if there is one, standing in for a reference in force.
    /// </summary>
    internal ValidatedReading Push(double reading, DateTime? time, double expected)
    {
        double held = _reference.Next(time), reference = double.IsNaN(held + expected) ? held : expected;
        if (double.IsFinite(reading))
        {
            _deviation.Push(reading);
        }

        (double low, double high) = FuzzyLimits(reference);
        (FuzzyZone zone, double weight) = Membership(reading, low, high);
        double value = zone switch
        {
            FuzzyZone.Valid => reading,
            FuzzyZone.Fuzzy => double.IsNaN(reference) ? reading : (weight * reading) + ((1 - weight) * reference),
            _ => reference,
        };
        return new()
        {
            Zone = zone,
            Weight = weight,
            Value = value,
            Reference = held,
            FuzzyLow = low,
            FuzzyHigh = high,
        };
    }

    /// <summary>Judges the next readings.</summary>
    /// <param name="readings">The readings, with NaN for a missing one.</param>
    /// <param name="references">The reference that became known at each row, and NaN where none did. It serves its own
    /// row. May be empty.</param>
    /// <param name="results">Receives a verdict for each reading.</param>
    /// <param name="times">Each row's time, if known.</param>
    /// <param name="run">Cancellation and progress.</param>
    public void Validate(
        ReadOnlySpan<double> readings,
        ReadOnlySpan<double> references,
        Span<ValidatedReading> results,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null)
    {
        Require.EmptyOrLength(references, readings.Length);
        Require.Length(results, readings.Length);
        Require.EmptyOrLength(times, readings.Length);
        for (int row = 0; row < readings.Length; row++)
        {
            if (row % RowsBetweenReports == 0)
            {
                run?.Cancellation.ThrowIfCancellationRequested();
                run?.Progress?.Report((double)row / readings.Length);
            }

            DateTime? time = times.IsEmpty ? null : times[row];
            PushReference(references.IsEmpty ? double.NaN : references[row], time);
            results[row] = Push(readings[row], time);
        }

        run?.Progress?.Report(1);
    }

    internal void Transfer(StateCodec codec)
    {
        double low = Limits.Low, high = Limits.High;
        codec.Value(ref low);
        codec.Value(ref high);
        Limits = low == Limits.Low && high == Limits.High ? Limits : new(low, high);
        codec.Value(ref _reach);
        _deviation.Transfer(codec);
        _reference.Transfer(codec);
    }

    private (double Low, double High) FuzzyLimits(double reference)
    {
        double range = Limits.High - Limits.Low;
        if (_options.Method == FuzzyMethod.Constant || double.IsNaN(reference)
            || _deviation.Count < Math.Min(_options.Window, ReadingsForADeviation))
        {
            return (Limits.Low + (_options.Margin * range), Limits.High - (_options.Margin * range));
        }

        double deviation = _options.Method == FuzzyMethod.Modified
            ? _deviation.Modified(range / _options.RangeDivisor)
            : _deviation.Standard();
        _reach = _options.Sigmas * deviation;
        return (
            Math.Clamp(reference - _reach, Limits.Low, Limits.High),
            Math.Clamp(reference + _reach, Limits.Low, Limits.High));
    }

    /// <summary>Equation 10, with linear membership functions.</summary>
    private (FuzzyZone Zone, double Weight) Membership(double reading, double fuzzyLow, double fuzzyHigh) =>
        !double.IsFinite(reading) ? (FuzzyZone.NoData, 0)
        : reading < Limits.Low || reading > Limits.High ? (FuzzyZone.Invalid, 0)
        : reading < fuzzyLow ? (FuzzyZone.Fuzzy, (reading - Limits.Low) / (fuzzyLow - Limits.Low))
        : reading > fuzzyHigh ? (FuzzyZone.Fuzzy, (Limits.High - reading) / (Limits.High - fuzzyHigh))
        : (FuzzyZone.Valid, 1);
}
