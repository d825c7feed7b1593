using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>What first gave a sensor away.</summary>
internal enum Cause
{
    None,
    Jump,
    Level,
    Wander,
    Roughness,
    Flatness,
}

/// <summary>
/// What one row says of one sensor, in standardised units, with variances as the history bears them out.
/// </summary>
/// <param name="Error">The filtered error, sound variation included.</param>
/// <param name="ErrorVariance">Its variance when the sensor is sound.</param>
/// <param name="Jump">The part of its step that neither the others nor its last error explain.</param>
/// <param name="JumpVariance">Its variance when the sensor is sound.</param>
internal readonly record struct Evidence(double Error, double ErrorVariance, double Jump, double JumpVariance);

/// <summary>Holds the blame on one sensor: estimates its fault, and tells when that has ended.</summary>
internal struct Blame
{
    // A fault is calm under the largest of: so many deviations of a sound error but no more than a share of its bias;
    // a smaller share of its bias; and a share of the material error. So many calm rows end it.
    private const double CalmDeviations = 2.1, CalmMost = 0.3, CalmShare = 0.25, CalmMaterial = 0.7, CalmRows = 3;

    // A jump ends a fault if it leaves this share of it and reaches that share of the limit on jumps.
    private const double LeftShare = 0.5, BackJump = 0.4;

    // So does one beyond the limit that matches the bias to this share.
    private const double Match = 0.4;

    // The shaking under which a sensor is steady, and the share of the squared material error that counts as shaking.
    private const double Steady = 0.98, ShakeMaterial = 0.71;

    // In one row a bias may change by these shares of its square and of its excess scatter.
    private const double BiasNoise = 0.0005, ScatterNoise = 0.01, ScatterRate = 0.1;

    // A sound error lasts so many rows at most. A surprise of more deviations than that shows a wider scatter at once.
    private const double LongestMemory = 100, WildSurprise = 2;

    // A sensor that drifts does not come back by itself to this share of its peak. The plant does.
    private const double Recovery = 0.6;

    // The sound part of the error at the onset, and how much of it is left.
    private double _carried, _fading;
    private double _bias, _biasVariance, _scatter, _shake, _peak;
    private int _calmRows;

    public Cause Cause { get; private set; }

    public long Rows { get; private set; }

    /// <summary>Whether it began with a jump that the plant does not make.</summary>
    public bool IsSure { get; set; }

    /// <summary>The fault as this row alone shows it.</summary>
    public double Fault { get; private set; }

    /// <summary>What to take off the reading: the part of the error that is likelier a fault than not.</summary>
    public double Correction { get; private set; }

    /// <summary>The steady part of the fault.</summary>
    public readonly double Bias => _bias;

    public readonly bool IsHeld => Cause != Cause.None;

    /// <summary>Whether it ended by itself, gradually, as no real fault does.</summary>
    public readonly bool HasFaded => _calmRows >= CalmRows;

    public readonly bool IsRecovering => Cause == Cause.Wander && Math.Abs(_bias) < Recovery * _peak;

    public readonly bool IsShaking => _shake > 1;

    /// <param name="cause">What gave it away.</param>
    /// <param name="row">This row's evidence.</param>
    /// <param name="errorBefore">The error in the row before.</param>
    /// <param name="habits">The sensor's habits.</param>
    /// <param name="isRelapse">Whether it was blamed a moment ago.</param>
    public void Begin(Cause cause, in Evidence row, double errorBefore, Habits habits, bool isRelapse)
    {
        bool isSudden = cause is Cause.Jump or Cause.Flatness, isRough = cause == Cause.Roughness;
        Cause = cause;
        Rows = 1;
        _calmRows = 0;
        _fading = isSudden ? 1 - habits.Reversion : 0;
        _carried = errorBefore * _fading;
        Fault = row.Error - _carried;
        Correction = Fault;
        _bias = isRough ? 0 : Fault;
        _biasVariance = isSudden ? Math.Min(row.JumpVariance, row.ErrorVariance) : row.ErrorVariance;
        _peak = Math.Abs(_bias);
        _scatter = isRough ? Square(Fault) : 0;
        _shake = isRough ? 1 : isRelapse ? _shake + (TrackSet.RoughRate * TrackSet.RoughCap) : 0;
    }

    /// <summary>A sensor that froze is wrong for as long as it stays so, whatever gave it away first.</summary>
    public void Freeze() => Cause = Cause.Flatness;

    public void End() => Cause = Cause.None;

    /// <summary>Takes the next row. False when the fault has ended.</summary>
    public bool Continue(in Evidence row, bool isFlat, Habits habits)
    {
        double before = Fault;
        Rows++;
        _carried *= 1 - habits.Reversion;
        _fading *= 1 - habits.Reversion;
        Fault = row.Error - _carried;
        if (Cause == Cause.Flatness)
        {
            Correction = _bias = Fault;
            return isFlat;
        }

        double jump = row.Jump - (habits.Reversion * _bias);
        if (_shake < Steady && JumpsBack(jump, before, row.JumpVariance * habits.JumpLimit / habits.JumpScale))
        {
            return false;
        }

        double shaking =
            Square(jump) / Math.Max(row.JumpVariance * habits.RoughLimit, ShakeMaterial * Square(habits.Material));
        double soundVariance = row.ErrorVariance * (1 - Square(_fading));
        _shake += TrackSet.RoughRate * (Math.Min(shaking, TrackSet.RoughCap) - _shake);
        _calmRows = _shake < Steady && IsCalm(Math.Sqrt(soundVariance), habits) ? _calmRows + 1 : 0;
        Estimate(soundVariance, habits);
        return !HasFaded;
    }

    private static double Square(double x) => x * x;

    private readonly bool JumpsBack(double jump, double before, double limit)
    {
        bool undoesLast = jump * before < 0 && Math.Abs(Fault) < LeftShare * Math.Abs(before);
        bool undoesBias = Math.Abs(jump + _bias) < Match * Math.Abs(_bias);
        return (undoesLast && Square(jump) > BackJump * limit) || (undoesBias && Square(jump) > limit);
    }

    private readonly bool IsCalm(double deviation, Habits habits)
    {
        double bias = Math.Abs(_bias), noise = CalmDeviations * deviation;
        double within = bias < deviation ? noise : Math.Min(noise, CalmMost * bias);
        return Math.Abs(Fault) < Math.Max(Math.Max(within, CalmShare * bias), CalmMaterial * habits.Material);
    }

    /// <summary>A Kalman filter of the bias.</summary>
    private void Estimate(double soundVariance, Habits habits)
    {
        double surprise = Fault - _bias;
        _scatter += Math.Max(ScatterRate, 1.0 / Rows) * (Square(surprise) - _scatter);

        // Sound errors persist, so a row is worth less than an independent one.
        double rowsEach = (2 / Math.Max(habits.Reversion, 1 / LongestMemory)) - 1;
        double excess = Math.Max(0, _scatter - soundVariance);
        _biasVariance += (BiasNoise * Square(_bias)) + (ScatterNoise * excess);
        double gain = _biasVariance / (_biasVariance + (soundVariance * rowsEach) + excess + double.Epsilon);
        _bias += gain * surprise;
        _biasVariance *= 1 - gain;
        _peak = Math.Max(_peak, Math.Abs(_bias));

        // Wiener's weight: the share of the scatter about the bias that a sound sensor would not have.
        double scatter = Math.Max(_scatter, Square(surprise / WildSurprise));
        double weight = scatter > soundVariance ? 1 - (soundVariance / scatter) : 0;
        Correction = _bias + (weight * (Fault - _bias));
    }
}
