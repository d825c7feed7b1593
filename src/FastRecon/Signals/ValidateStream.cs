using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using FastRecon.Statistics;

namespace FastRecon.Signals;

/// <summary>
/// Checks a sensor against a rare but reliable reference, as a stream. A row is a reading and the reference value that
/// was sampled then, if any. A row is a <see cref="RowStatus.Fault"/> if its reading is in real doubt, or if the sensor
/// has a clear offset. Its score is the weight that the reading lost.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is a stream of rows, as the manual calls it.")]
public sealed class ValidateStream : RowStream
{
    // A reading that keeps this much of its weight is no event.
    private const double TrustedWeight = 0.9;

    // The median of five outlasts two spikes, and lags the process by two rows.
    private const int RecentReadings = 5, RowsBetweenReports = 4096;

    // A step undoes an offset if it leaves less than this share of it, in so many rows running.
    private const double Undone = 0.3;
    private const int RowsToBeBack = 3;
    private readonly ValidateOptions _options;
    private readonly FuzzyValidator _validator;
    private readonly ReferenceQueue _references;
    private readonly SortedWindow _recent = new(RecentReadings);

    // An erratic sensor is sound in many of its rows, so its event outlives a longer quiet.
    private readonly RowEvents _events = new(meters: 1, new(Gap: 12, Hold: 0));
    private SensorOffset _offset;
    private Repeats _repeats = new();
    private Tally _tally;
    private long _lastBelievable, _lastSampled;
    private int _rowsBack;

    /// <summary>Starts a series.</summary>
    /// <param name="sensor">The sensor's name.</param>
    /// <param name="limits">The absolute limits.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">An option is out of range.</exception>
    public ValidateStream(string sensor, AbsoluteLimits limits, ValidateOptions? options = null)
    {
        _options = options ??= new();
        Require.That(Enum.IsDefined(options.Method), $"{options.Method} is not a way to validate.");
        Require.That(
            options.ReferenceDelay >= TimeSpan.Zero,
            $"The delay of a reference cannot be negative, as {options.ReferenceDelay} is.");
        _validator = new(limits, options.Fuzzy);
        _references = new(options.ReferenceDelay.Ticks);
        Tags = [sensor, "reference"];
        Suspects = [sensor];
        FuzzyOptions fuzzy = options.Fuzzy;
        object?[] choices =
        [
            "validate", sensor, options.Method, options.ReferenceDelay, options.LimitsAreLearned ? null : limits.Low,
            options.LimitsAreLearned ? null : limits.High, fuzzy.Method, fuzzy.Window, fuzzy.Sigmas, fuzzy.Margin,
            fuzzy.RangeDivisor, fuzzy.MaxReferenceAge, fuzzy.MaxReferenceRows,
        ];
        Fingerprint = StateCodec.Hash(
            string.Join('\n', choices.Select(each => Convert.ToString(each, CultureInfo.InvariantCulture))));
    }

    /// <summary>The sensor, then <c>reference</c>.</summary>
    public override IReadOnlyList<string> Tags { get; }

    /// <summary>
    /// <c>zone</c>, which holds a <see cref="FuzzyZone"/>, and then the numbers of the command's table.
    /// </summary>
    public override IReadOnlyList<string> Columns { get; } =
        ["zone", "weight", "value", "measured", "reference", "low", "fuzzy_low", "fuzzy_high", "high"];

    /// <summary>The sensor.</summary>
    public override IReadOnlyList<string> Suspects { get; }

    /// <summary>The absolute limits.</summary>
    public AbsoluteLimits Limits => _validator.Limits;

    /// <summary>What is now taken off each reading.</summary>
    public double Offset => _offset.Value;

    /// <summary>The number of reference values that have become known.</summary>
    public long References => _tally.Count;

    /// <summary>The number of those that were compared with a reading.</summary>
    public long Pairs => _offset.Pairs;

    private protected override ulong Fingerprint { get; }

    /// <summary>
    /// Hands in a reference value that has a time of its own, in a series with times. It may come at any moment before
    /// it is known. Handing in the same values again changes nothing.
    /// </summary>
    public void AddReference(double value, DateTime sampled) => _references.Add(sampled.Ticks, value);

    /// <inheritdoc/>
    public override IReadOnlyList<string> Notices()
    {
        string where = _tally.FirstBeyond.Time == default
            ? $"{_tally.FirstBeyond.Row + 1}"
            : $"{_tally.FirstBeyond.Time:s}";
        string effect = _options.Method == ValidateMethod.Held
            ? "A reference is trusted, so a mistyped one goes into the output."
            : "Such a value does not correct the sensor, but it stands in for missing readings.";
        return _tally.Beyond == 0 ? [] :
        [
            string.Create(
                CultureInfo.InvariantCulture,
                $"The reference is outside the absolute limits in {_tally.Beyond:N0} "
                + $"value{(_tally.Beyond == 1 ? "" : "s")}, "
                + $"first {_tally.FirstValueBeyond:G6} at {where}. {effect}"),
        ];
    }

    private protected override void Take(
        ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run)
    {
        bool hasTimes = !clock.Times.IsEmpty;
        if (!hasTimes && (_options.ReferenceDelay > TimeSpan.Zero || _options.Fuzzy.MaxReferenceAge is not null))
        {
            throw new InputException("The delay and the age of a reference cannot be told without times.");
        }

        results.Reserve(rows.Length / 2);
        for (int row = 0; row < results.Count; row++)
        {
            if (row % RowsBetweenReports == 0)
            {
                run.Cancellation.ThrowIfCancellationRequested();
                run.Progress?.Report((double)row / results.Count);
            }

            Moment now = clock[clock.FirstRow + row];
            double reading = rows[2 * row];
            ValidatedReading result = Validate(now, hasTimes, reading, rows[(2 * row) + 1], out double expected);
            ReadOnlySpan<double> cells =
            [
                (double)result.Zone, result.Weight, result.Value, reading, result.Reference,
                Limits.Low, result.FuzzyLow, result.FuzzyHigh, Limits.High,
            ];
            cells.CopyTo(results.Cells[(row * cells.Length)..]);
            SetFinding(results.Findings, row, reading, result, expected);
            _events.Add(now, results.Findings[row], [reading]);
            _events.Release(now.Row, results);
        }

        run.Progress?.Report(1);
    }

    private protected override IEnumerable<SensorEvent> Unfinished() => _events.Unfinished();

    private protected override void Transfer(StateCodec codec)
    {
        _validator.Transfer(codec);
        _references.Transfer(codec);
        _recent.Transfer(codec);
        _events.Transfer(codec);
        codec.Value(ref _offset);
        codec.Value(ref _repeats);
        codec.Value(ref _tally);
        codec.Value(ref _lastBelievable);
        codec.Value(ref _lastSampled);
        codec.Value(ref _rowsBack);
    }

    private ValidatedReading Validate(Moment now, bool hasTimes, double reading, double reference, out double expected)
    {
        long clock = hasTimes ? now.Time.Ticks : now.Row;
        _repeats.Add(now.Row, reading, wasFault: _repeats.AreUnlikely);
        bool isFrozen = _options.Method == ValidateMethod.Paired && _repeats.AreUnlikely && !double.IsNaN(reading);
        NoticeRepair(reading);
        bool isBelievable = !isFrozen && IsWithinLimits(reading - Offset);
        if (isBelievable)
        {
            _recent.Push(reading);
            _lastBelievable = clock;
        }

        _references.Add(clock, reference);

        // A wrong offset must not hide the readings that would put it right.
        bool mayPair = !isFrozen && IsWithinLimits(reading);
        _references.Pair(clock, isBelievable ? Despiked(reading) : mayPair ? reading : double.NaN);
        while (_references.TryTake(clock, out Sample sample))
        {
            Use(sample, now, hasTimes);
        }

        DateTime? time = hasTimes ? now.Time : null;
        if (isFrozen)
        {
            // The recent readings are the frozen one, so only the reference is left.
            _recent.Clear();
            expected = double.NaN;
            return _validator.Push(double.NaN, time, expected) with { Zone = FuzzyZone.Invalid };
        }

        // A reference stands in only when it is newer than anything the sensor has given.
        bool followsSensor = _options.Method == ValidateMethod.Paired
            && !_recent.Sorted.IsEmpty
            && _lastBelievable >= _lastSampled;
        expected = followsSensor ? WindowStatistics.Median(_recent.Sorted) - Offset : double.NaN;
        return _validator.Push(reading - Offset, time, expected);
    }

    /// <summary>A sensor that steps by minus its offset, and stays there, has been put right.</summary>
    private void NoticeRepair(double reading)
    {
        if (double.IsNaN(reading))
        {
            return;
        }

        bool couldMend = _offset.IsFault && !_recent.Sorted.IsEmpty;
        double step = couldMend ? reading - WindowStatistics.Median(_recent.Sorted) : 0;
        bool isBack = Math.Abs(step + Offset) < Undone * Math.Abs(Offset)
            && (Math.Abs(step) > _validator.Reach || !IsWithinLimits(reading - Offset));
        _rowsBack = isBack ? _rowsBack + 1 : 0;
        if (_rowsBack == RowsToBeBack)
        {
            _offset.Clear();
            _recent.Clear();
        }
    }

    /// <summary>The reading, or the recent median in place of a spike, which would spoil the offset for days.</summary>
    private double Despiked(double reading)
    {
        double median = WindowStatistics.Median(_recent.Sorted);
        return Math.Abs(reading - median) > _validator.Reach ? median : reading;
    }

    private void Use(Sample sample, Moment now, bool hasTimes)
    {
        _validator.PushReference(sample.Value, hasTimes ? new DateTime(sample.Clock) + _options.ReferenceDelay : null);
        _lastSampled = sample.Clock;
        _tally.Count++;
        if (IsWithinLimits(sample.Value))
        {
            if (_options.Method == ValidateMethod.Paired && !double.IsNaN(sample.Reading))
            {
                _offset.Add(sample.Reading - sample.Value);
            }
        }
        else if (_tally.Beyond++ == 0)
        {
            _tally.FirstBeyond = now;
            _tally.FirstValueBeyond = sample.Value;
        }
    }

    private bool IsWithinLimits(double value) => value >= Limits.Low && value <= Limits.High;

    private void SetFinding(Findings findings, int row, double reading, ValidatedReading result, double expected)
    {
        // A sound sensor is just outside limits of two deviations in one row of twenty, so being fuzzy is not enough.
        double corrected = reading - Offset, middle = (result.FuzzyLow + result.FuzzyHigh) / 2;
        bool isDoubtful = result.Weight < TrustedWeight
            || (Math.Abs(corrected - middle) > result.FuzzyHigh - result.FuzzyLow);
        if (result.Zone == FuzzyZone.NoData || !(isDoubtful || _offset.IsFault))
        {
            findings.Set(row, result.Zone == FuzzyZone.NoData ? RowStatus.NoData : RowStatus.Ok, double.NaN);
            return;
        }

        double truth = !isDoubtful ? corrected
            : double.IsNaN(result.Reference)
                ? Math.Clamp(corrected, result.FuzzyLow, Math.Max(result.FuzzyLow, result.FuzzyHigh))
            : double.IsNaN(expected) ? result.Reference
            : expected;
        findings.Set(row, RowStatus.Fault, 1 - result.Weight, [0], [reading - truth]);
    }

    private struct Tally
    {
        public long Count, Beyond;
        public Moment FirstBeyond;
        public double FirstValueBeyond;
    }
}
