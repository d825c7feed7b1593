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

/// <summary>What one row says of one sensor, in standardised units, with variances as the history bears them out.</summary>
/// <param name="Error">The filtered error, sound variation included.</param>
/// <param name="ErrorVariance">Its variance when the sensor is sound.</param>
/// <param name="Jump">The part of its step that neither the others nor its last error explain.</param>
/// <param name="JumpVariance">Its variance when the sensor is sound.</param>
internal readonly record struct Evidence(double Error, double ErrorVariance, double Jump, double JumpVariance);

/// <summary>Holds the blame on one sensor: estimates its fault, and tells when that has ended.</summary>
internal struct Blame
{
    // The sound part of the error at the onset, and how much of it is left.
    private double _carried, _fading;
    private double _bias, _biasVariance, _scatter, _shake, _last;
    private int _calmRows;

    public Cause Cause { get; private set; }

    public long Rows { get; private set; }

    public readonly bool IsHeld => Cause != Cause.None;

    /// <summary>Whether it ended by itself, gradually, as no real fault does.</summary>
    public readonly bool HasFaded => _calmRows >= Tune.CalmRows;

    public bool IsSure { get; set; }

    public readonly bool IsShaking => _shake > 1;

    /// <summary>The fault as this row alone shows it.</summary>
    public readonly double Fault => _last;

    /// <summary>What to take off the reading: the part of the error that is likelier a fault than not.</summary>
    public double Correction { get; private set; }

    /// <summary>The steady part of the fault.</summary>
    public readonly double Bias => _bias;

    /// <param name="cause">What gave it away.</param>
    /// <param name="row">This row's evidence.</param>
    /// <param name="errorBefore">The error in the row before.</param>
    /// <param name="habits">The sensor's habits.</param>
    /// <param name="isRelapse">Whether it was blamed a moment ago.</param>
    public void Begin(Cause cause, in Evidence row, double errorBefore, Habits habits, bool isRelapse)
    {
        bool isSudden = cause is Cause.Jump or Cause.Flatness;
        Cause = cause;
        Rows = 1;
        _calmRows = 0;
        _carried = isSudden ? errorBefore * (1 - habits.Reversion) : 0;
        _fading = isSudden ? 1 - habits.Reversion : 0;
        _last = row.Error - _carried;
        _bias = cause == Cause.Roughness ? 0 : _last;
        _biasVariance = isSudden ? Math.Min(row.JumpVariance, row.ErrorVariance) : row.ErrorVariance;
        _scatter = cause == Cause.Roughness ? _last * _last : 0;
        _shake = cause == Cause.Roughness ? 1 : isRelapse ? _shake + (Tune.RoughRate * Tune.RoughCap) : 0;
        Correction = _last;
    }

    /// <summary>A sensor that froze is wrong for as long as it stays so, whatever gave it away first.</summary>
    public void Freeze() => Cause = Cause.Flatness;

    public void End() => Cause = Cause.None;

    /// <summary>Takes the next row. False when the fault has ended.</summary>
    public bool Continue(in Evidence row, bool isFlat, Habits habits)
    {
        Rows++;
        _carried *= 1 - habits.Reversion;
        _fading *= 1 - habits.Reversion;
        double fault = row.Error - _carried, before = _last;
        double soundVariance = row.ErrorVariance * (1 - (_fading * _fading));
        _last = fault;
        if (Cause == Cause.Flatness)
        {
            Correction = _bias = fault;
            return isFlat;
        }

        double jump = row.Jump - (habits.Reversion * _bias);
        double roughness = jump * jump / Math.Max(row.JumpVariance * habits.RoughLimit, Square(habits.Material) * Tune.X1);
        bool wasSteady = _shake < Tune.CalmRough;
        bool jumpsBack = jump * before < 0 && Math.Abs(fault) < Tune.BackShare * Math.Abs(before)
            && jump * jump > Tune.BackJump * row.JumpVariance * habits.JumpLimit / habits.JumpScale;
        bool leaps = jump * _bias < 0 && Math.Abs(jump + _bias) < Tune.X2 * 0.4 * Math.Abs(_bias)
            && jump * jump > row.JumpVariance * habits.JumpLimit / habits.JumpScale;
        if ((jumpsBack || leaps) && wasSteady)
        {
            return false;
        }

        _shake += Tune.RoughRate * (Math.Min(roughness, Tune.RoughCap) - _shake);
        _calmRows = IsCalm(fault, soundVariance, habits) && _shake < Tune.CalmRough ? _calmRows + 1 : 0;
        Estimate(fault, soundVariance, habits);
        return _calmRows < Tune.CalmRows;
    }

    private static double Square(double x) => x * x;

    private readonly bool IsCalm(double fault, double soundVariance, Habits habits)
    {
        double noise = Math.Min(Tune.CalmZ * Math.Sqrt(soundVariance), Tune.CalmMost * Math.Abs(_bias));
        double bar = Math.Max(Math.Max(noise, Tune.CalmShare * Math.Abs(_bias)), Tune.CalmMaterial * habits.Material);
        return Math.Abs(fault) < bar || Math.Abs(_bias) < Math.Min(Tune.X3 * Math.Sqrt(soundVariance), 1e9) && Math.Abs(fault) < Tune.CalmZ * Math.Sqrt(soundVariance);
    }

    private void Estimate(double fault, double soundVariance, Habits habits)
    {
        double surprise = fault - _bias;
        _scatter += Math.Max(Tune.ExcessRate, 1.0 / Rows) * (Square(surprise) - _scatter);

        // Sound errors persist, so a row is worth less than an independent one.
        double rowsEach = (2 / Math.Max(habits.Reversion, 0.01)) - 1;
        double excess = Math.Max(0, _scatter - soundVariance);
        _biasVariance += (Tune.BiasNoise * Square(_bias)) + (0.01 * excess);
        double gain = _biasVariance / (_biasVariance + (soundVariance * rowsEach) + excess + 1e-30);
        _bias += gain * surprise;
        _biasVariance *= 1 - gain;

        // Wiener's weight: the share of the scatter about the bias that a sound sensor would not have.
        double weight = Math.Max(0, 1 - (Tune.ShrinkZ * soundVariance / Math.Max(Math.Max(_scatter, Square(surprise) / 4), 1e-30)));
        Correction = _bias + (weight * (fault - _bias));
    }
}
