namespace FastRecon.Reconciliation.Series;

/// <summary>
/// A fault that the rows have established. Its suspect is left out, and the others measure its error in each row.
/// </summary>
internal struct LastingFault
{
    /// <summary>An error of this many deviations is plain in every single row.</summary>
    public const double Plain = 6;

    // The level follows the last eight errors or so.
    private const double LevelRate = 1.0 / 8;

    // The log-likelihood ratio that ends it. A fault that goes on reaches this once in several times e⁹ rows.
    private const double EndEvidence = 9;

    // In deviations: how far the level may stray from the mean of a steady bias, and the least change of a correction.
    private const double Stray = 2, Notch = 0.1;

    public int Suspect;
    public bool IsLeak, IsFrozen, IsStill;
    public Moment First, Last;
    public long NextReview;
    public Rivals Rivals;

    /// <summary>The deviation of one row's error, and how many rows are worth an independent one.</summary>
    public double Deviation, Inflation;

    /// <summary>What is taken off the readings of a small, steady bias. NaN when they are left out instead.</summary>
    public double Correction;

    public double Level, Peak, Doubt;

    /// <summary>Its errors up to <see cref="Last"/>, and up to the latest row.</summary>
    public ErrorTrend Errors, AllErrors;

    public readonly bool IsPlain => Math.Abs(Level) > Plain * Deviation;

    public readonly bool IsOver => Doubt > EndEvidence;

    public readonly FaultKind Kind => IsLeak ? FaultKind.Leak
        : IsFrozen || IsStill ? FaultKind.Stuck
        : Errors.IsDrifting(Inflation) ? FaultKind.Drift
        : FaultKind.Bias;

    /// <summary>Takes a row's error, and weighs "it is over" against "it goes on" in Page's cumulative sum.</summary>
    public void Add(Moment now, double error, double score)
    {
        if (!IsFrozen)
        {
            double expected = IsPlain || Errors.IsDrifting(Inflation) ? Level : Errors.Mean;
            double ratio = expected * ((expected / 2) - error) / (Deviation * Deviation * (IsPlain ? 1 : Inflation));
            Doubt = Math.Max(0, Doubt + (IsPlain ? ratio : Math.Min(ratio, EndEvidence / 2)));
            error = Clipped(error, Level);
        }

        AllErrors.Add(now.Row, error);
        Level += LevelRate * (error - Level);
        if (Doubt == 0)
        {
            Errors = AllErrors;
            Last = now;
            Peak = double.MaxNumber(Peak, score);
        }
    }

    /// <summary>An error, kept from being a spike of its own.</summary>
    public readonly double Clipped(double error, double level)
    {
        double reach = Math.Max(Plain * Deviation, Math.Abs(level));
        return Math.Clamp(error, level - reach, level + reach);
    }

    /// <summary>Decides whether to correct the readings, and by how much. True if that has changed.</summary>
    public bool Recalibrate()
    {
        bool isSteady = Kind == FaultKind.Bias && !IsPlain && Math.Abs(Level - Errors.Mean) < Stray * Deviation;
        double wanted = isSteady ? Errors.Mean : double.NaN;
        if (wanted.Equals(Correction) || Math.Abs(wanted - Correction) < Notch * Deviation)
        {
            return false;
        }

        Correction = wanted;
        return true;
    }

    /// <param name="latest">The latest row, if the fault has lasted to it.</param>
    public readonly SensorEvent Describe(Moment? latest) => new()
    {
        Status = IsLeak ? RowStatus.Upset : RowStatus.Fault,
        Kind = Kind,
        Suspect = Suspect,
        Unit = -1,
        FirstRow = First.Row,
        LastRow = (latest ?? Last).Row,
        Start = First.Time,
        End = (latest ?? Last).Time,
        Size = (IsLeak ? -1 : 1) * (latest is null ? Errors : AllErrors).Size(Kind),
        PeakScore = Peak,
        IsOpen = latest is not null,
        Rivals = Rivals,
    };
}
