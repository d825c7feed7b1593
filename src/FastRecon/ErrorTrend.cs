namespace FastRecon;

/// <summary>The running line through one suspect's errors, which tells a bias from a drift and from noise.</summary>
internal struct ErrorTrend
{
    // A slope counts at four of its deviations, and when it moves the error by most of its mean.
    private const double SlopeEvidence = 16, LeastRise = 0.7;

    // Fewer errors than this show neither a slope nor a spread.
    private const int LeastForShape = 6;
    private double _meanRow, _rowSquares, _products, _squares, _lastRow;

    public long Count { get; private set; }

    public double Mean { get; private set; }

    /// <summary>The error of the largest size, with its sign.</summary>
    public double Largest { get; private set; }

    private readonly double Slope => _rowSquares > 0 ? _products / _rowSquares : 0;

    private readonly double Scatter => Math.Max(0, _squares - (Slope * _products)) / (Count - 2);

    /// <summary>Welford's update, so that a large mean costs the spread no digits.</summary>
    public void Add(long row, double error)
    {
        if (!double.IsFinite(error))
        {
            return;
        }

        double across = row - _meanRow, up = error - Mean;
        Count++;
        _meanRow += across / Count;
        Mean += up / Count;
        _rowSquares += across * (row - _meanRow);
        _products += across * (error - Mean);
        _squares += up * (error - Mean);
        _lastRow = row;
        Largest = double.MaxMagnitude(Largest, error);
    }

    /// <param name="inflation">How many neighbouring errors are worth one independent one.</param>
    public readonly bool IsDrifting(double inflation = 1) =>
        Count >= LeastForShape
        && Slope * _products > SlopeEvidence * inflation * Scatter
        && Math.Abs(Slope * 2 * (_lastRow - _meanRow)) > LeastRise * Math.Abs(Mean);

    /// <summary>Whether the errors are shrinking, by two deviations of their slope.</summary>
    public readonly bool IsFading =>
        Count >= LeastForShape && Slope * Mean < 0 && Slope * _products > SlopeEvidence / 4 * Scatter;

    public readonly bool IsErratic => Count >= LeastForShape && _squares / Count > Mean * Mean;

    /// <summary>The size that <see cref="SensorEvent.Size"/> defines for each kind.</summary>
    public readonly double Size(FaultKind kind) => Count == 0 ? double.NaN : kind switch
    {
        FaultKind.Drift => Mean + (Slope * (_lastRow - _meanRow)),
        FaultKind.Noise => Math.Sqrt(_squares / Count),
        FaultKind.Spike => Largest,
        _ => Mean,
    };
}
