namespace FastRecon.Monitoring.Tracking;

/// <summary>Gathers the rows of one problem into an event. A short lull does not end it.</summary>
internal struct Incident
{
    private const int ShortestLull = 10, LongestLull = 200, LongestSpike = 4;

    // A lull may last this share of the event so far.
    private const double LullShare = 0.5;

    // A trend is a drift when it comes to this share of the mean error, and stands so many deviations clear of noise.
    private const double DriftShare = 0.4, DriftDeviations = 2;

    // An error that took so many rows to show did not jump.
    private const int GradualRows = 24;
    private Moment _first, _last;
    private long _named, _rows, _flatRows;
    private double _sum, _sumSquares, _sumTimes, _sumTimeSquares, _sumProducts, _sumSteps, _latest, _peak, _peakScore;
    private RowStatus _status;
    private Cause _cause;
    private Rivals _rivals;

    public readonly bool IsOpen => _rows > 0;

    public readonly long LastRow => _last.Row;

    public readonly Rivals Rivals => _rivals;

    public readonly RowStatus Status => _status;

    public void Open(RowStatus status, Moment onset, long row, Cause cause = Cause.None, Rivals rivals = default) =>
        this = new()
        {
            _status = status,
            _first = onset,
            _last = _last,
            _named = row,
            _cause = cause,
            _rivals = rivals,
            _peakScore = double.NaN,
        };

    /// <summary>Keeps the last row, before which no later onset may be put.</summary>
    public void Close() => _rows = 0;

    public void Add(Moment row, double score, double error = 0, bool isFlat = false)
    {
        double time = row.Row - _named;
        _sumSteps += _rows > 0 ? (error - _latest) * (error - _latest) : 0;
        _rows++;
        _flatRows += isFlat ? 1 : 0;
        _sum += error;
        _sumSquares += error * error;
        _sumTimes += time;
        _sumTimeSquares += time * time;
        _sumProducts += time * error;
        _peak = double.MaxMagnitude(_peak, error);
        _peakScore = double.MaxNumber(_peakScore, score);
        _latest = error;
        _last = row;
    }

    /// <summary>Whether so long has passed since its last row that more trouble would be another event.</summary>
    public readonly bool IsOver(long row) =>
        IsOpen && row - _last.Row > Math.Clamp(LullShare * _rows, ShortestLull, LongestLull);

    /// <param name="suspect">The sensor, or -1.</param>
    /// <param name="unit">Its unit.</param>
    /// <param name="isOpen">Whether it goes on.</param>
    public readonly SensorEvent ToEvent(int suspect, int unit, bool isOpen)
    {
        (FaultKind kind, double size) = suspect < 0 ? (FaultKind.None, double.NaN) : Classify(isOpen);
        return new()
        {
            Status = _status,
            Kind = kind,
            Suspect = suspect,
            Unit = unit,
            FirstRow = _first.Row,
            LastRow = _last.Row,
            Start = _first.Time,
            End = _last.Time,
            Size = size,
            PeakScore = _peakScore,
            IsOpen = isOpen,
            Rivals = _rivals,
        };
    }

    private readonly (FaultKind Kind, double Size) Classify(bool isOpen)
    {
        double mean = _sum / _rows, variance = Math.Max(0, (_sumSquares / _rows) - (mean * mean));
        if (2 * _flatRows > _rows)
        {
            return (FaultKind.Stuck, mean);
        }

        // A drift may be named only just before it is put right.
        bool crept = _cause == Cause.Wander || (_cause == Cause.Level && _named - _first.Row >= GradualRows);
        if (_rows <= LongestSpike && (crept || !(isOpen && _rows > 1)))
        {
            return (crept ? FaultKind.Drift : FaultKind.Spike, _peak);
        }

        // Half the mean squared step is the variance of the part that changes from row to row.
        if (_sumSteps / (2 * _rows) > mean * mean)
        {
            return (FaultKind.Noise, Math.Sqrt(_sumSquares / _rows));
        }

        double meanTime = _sumTimes / _rows, timeVariance = (_sumTimeSquares / _rows) - (meanTime * meanTime);
        double slope = ((_sumProducts / _rows) - (meanTime * mean)) / timeVariance;
        double span = _last.Row - _named, growth = slope * span * Math.Sign(mean);
        double noise = Math.Sqrt(Math.Max(0, variance - (slope * slope * timeVariance)));
        bool grows = growth > DriftShare * Math.Abs(mean) && growth > DriftDeviations * noise;
        return grows || (crept && growth > 0)
            ? (FaultKind.Drift, mean + (slope * (span - meanTime)))
            : (FaultKind.Bias, mean);
    }
}
