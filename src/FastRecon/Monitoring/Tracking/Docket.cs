using System.Numerics.Tensors;
using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>The sensors of one unit that are under blame or lately were, each with its event.</summary>
internal sealed class Docket(Unit unit, int number, TagSheet sheet, Rounding rounding)
{
    /// <summary>The least score of a row that is not ok.</summary>
    public const double AlarmScore = 1.001;

    // A tag that nothing explains may truly have moved, so its blame is short unless it reads beyond all reason.
    private const int LoneRows = 4;
    private const double Unreasonable = 10;

    // A sensor that was away for more rows has likely been seen to, and is judged afresh.
    private const int LongestAbsence = 100;

    // A jump beyond this many times its limit is sure.
    private const double SureJump = 1.02;

    // After so many rows, a bias within so many of the tag's wanders is forgiven: fewer if it began with a sure jump.
    private const double PatientRows = 150, SureWanders = 2.86, DoubtfulWanders = 10;

    // A tag's wander counts as at least this share of its material error. But doubt is no excuse beyond so many of its
    // true wanders: a tag that never left the others does not start now.
    private const double LeastWander = 0.33, MostWanders = 40;

    // The others cannot supply the value of a tag that has drifted, if it wandered from them by more than this before.
    private const double TrustedWander = 0.15;

    // Blame that faded away was likely false, so that tag's tests widen by this factor.
    private const double Penalty = 1.5;

    // A bias undoes another, or a tag's drift from the others, when it leaves less than this share of itself.
    private const double Undone = 0.5;

    // The bias that each tag was last forgiven. If it was a fault after all, its end is no new one.
    private readonly double[] _forgiven = new double[unit.Size];
    private readonly Blame[] _blames = new Blame[unit.Size];
    private readonly Incident[] _incidents = new Incident[unit.Size];

    // The tags with an open event, in the order of their opening.
    private readonly List<int> _open = new(unit.Size);

    public bool IsEmpty => _open.Count == 0;

    /// <summary>The sensors under blame for anything but flatness, which needs no other tag to show it.</summary>
    public int Disputed
    {
        get
        {
            int count = 0;
            foreach (int tag in _open)
            {
                count += _blames[tag].Cause is Cause.None or Cause.Flatness ? 0 : 1;
            }

            return count;
        }
    }

    public bool IsBlamed(int tag) => _blames[tag].IsHeld;

    public bool IsStuck(int tag) => _blames[tag].Cause == Cause.Flatness;

    public bool IsOpen(int tag) => _open.Contains(tag);

    public void Transfer(StateCodec codec)
    {
        codec.Values<double>(_forgiven);
        codec.Values<Blame>(_blames);
        codec.Values<Incident>(_incidents);
        codec.List(_open);
    }

    public IEnumerable<SensorEvent> Unfinished() =>
        _open.Select(tag => _incidents[tag].ToEvent(unit.Columns[tag], number, _blames[tag].IsHeld));

    /// <summary>Sets the limits that depend on blame and on rounding.</summary>
    public void SetLimits()
    {
        for (int tag = 0; tag < unit.Size; tag++)
        {
            SetLimits(tag);
        }
    }

    /// <summary>Frees the blamed tags, and the lags that still hold a faulty reading.</summary>
    public void FreeBlamed(Predictor predictor, long row)
    {
        foreach (int tag in _open)
        {
            if (IsBlamed(tag))
            {
                predictor.Free(tag);
            }

            // A step reaches one row further back than a level.
            if (IsBlamed(tag) || row - _incidents[tag].LastRow <= unit.Map.MaxLag + 1)
            {
                foreach (int dependent in unit.Dependents[tag])
                {
                    predictor.Free(dependent);
                }
            }
        }
    }

    /// <summary>Carries each blame through this row, or ends it.</summary>
    public void Review(Shape regime, double roam, long row)
    {
        foreach (int tag in _open)
        {
            ref Blame blame = ref _blames[tag];
            if (blame.IsHeld && row - _incidents[tag].LastRow > LongestAbsence)
            {
                Release(tag);
            }

            if (!blame.IsHeld || double.IsNaN(sheet[Line.Level, tag]))
            {
                continue;
            }

            if (!blame.Continue(EvidenceOf(tag), isFlat: sheet[Line.FlatRows, tag] > 0, unit.Habits[tag])
                || IsExcused(tag))
            {
                WidenIfFaded(tag);
                Release(tag);
            }
            else if (Undoes(blame.Bias, _forgiven[tag]) || IsBackInLine(tag, regime))
            {
                TakeForWander(tag, blame.Bias);
                _forgiven[tag] = 0;
                Release(tag);
            }
            else if (blame.IsRecovering || IsForgiven(tag, roam))
            {
                TakeForWander(tag, blame.Bias);
                _forgiven[tag] = blame.Bias;
                Release(tag);
            }
        }
    }

    /// <summary>True if this row's error only ends a bias that was forgiven. It is then no error.</summary>
    public bool TryEndForgiven(int tag)
    {
        if (!Undoes(sheet[Line.NextError, tag], _forgiven[tag]))
        {
            return false;
        }

        TakeForWander(tag, -_forgiven[tag]);
        _forgiven[tag] = sheet[Line.NextSlow, tag] = 0;
        return true;
    }

    /// <summary>Puts a sensor under blame from this row on.</summary>
    /// <param name="tag">The sensor.</param>
    /// <param name="cause">What gave it away.</param>
    /// <param name="rowsBefore">How many rows before this one the fault seems to have begun.</param>
    /// <param name="rivals">The sensors that explain it as well.</param>
    /// <param name="clock">The times.</param>
    /// <param name="row">This row.</param>
    public void Accuse(int tag, Cause cause, double rowsBefore, Rivals rivals, in RowClock clock, long row)
    {
        ref Incident incident = ref _incidents[tag];
        bool isRelapse = _open.Contains(tag);
        if (IsBlamed(tag))
        {
            _blames[tag].Freeze();
        }
        else
        {
            _blames[tag].Begin(cause, EvidenceOf(tag), sheet[Line.Error, tag], unit.Habits[tag], isRelapse);
            _blames[tag].IsSure = sheet[Line.JumpTest, tag] > SureJump;
        }

        if (!isRelapse)
        {
            long onset = Math.Max(row - (long)rowsBefore, incident.LastRow > 0 ? incident.LastRow + 1 : 0);
            incident.Open(RowStatus.Fault, clock.Onset(onset, row), row, cause, rivals);
            _open.Add(tag);
        }

        SetLimits(tag);
    }

    /// <summary>Ends every blame: the plant is too far from its history for any to hold.</summary>
    public void ReleaseAll()
    {
        foreach (int tag in _open)
        {
            if (IsBlamed(tag))
            {
                Release(tag);
            }
        }
    }

    /// <summary>Names and repairs the blamed readings of a row. Returns their highest score, or 0 for none.</summary>
    public double Charge(int position, Moment moment, UnitLog log)
    {
        double highest = 0;
        foreach (int tag in _open)
        {
            if (IsBlamed(tag))
            {
                sheet[Line.LastResidual, tag] = 0;
                highest = double.IsNaN(sheet[Line.Reading, tag])
                    ? highest
                    : Math.Max(highest, Charge(tag, position, moment, log));
            }
        }

        return highest;
    }

    /// <summary>Gives out the events whose sensors have been sound for long enough.</summary>
    public void CloseOld(int position, long row, UnitLog log)
    {
        for (int i = 0; i < _open.Count; i++)
        {
            ref Incident incident = ref _incidents[_open[i]];
            if (IsBlamed(_open[i]) || (incident.IsOpen && !incident.IsOver(row)))
            {
                continue;
            }

            if (incident.IsOpen)
            {
                log.Ended.Add(new(position, incident.ToEvent(unit.Columns[_open[i]], number, isOpen: false)));
            }

            incident.Close();
            _open.RemoveAt(i--);
        }
    }

    /// <summary>Whether a tag is at a rest of which the others know nothing.</summary>
    public bool IsExcused(int tag) =>
        unit.Habits[tag] is { RestIsChecked: false, Rest: double rest } && sheet[Line.Reading, tag] == rest;

    private double Charge(int tag, int position, Moment moment, UnitLog log)
    {
        ref Blame blame = ref _blames[tag];
        Habits habits = unit.Habits[tag];
        double reading = sheet[Line.Reading, tag], level = sheet[Line.Level, tag];
        double estimate = habits.ToReading(level - blame.Correction);
        if (IsNearerTheTruth(tag))
        {
            log.Repairs.Add(new(position, unit.Columns[tag], estimate));
        }

        double limit =
            Math.Max(sheet[Line.ErrorVariance, tag] * sheet[Line.StandLimit, tag], habits.Material * habits.Material);
        double score = Math.Max(AlarmScore, blame.Fault * blame.Fault / limit);
        double error = Math.Clamp(reading - habits.ToReading(level - blame.Fault), -1e150, 1e150);
        log.Charges.Add(new(position, unit.Columns[tag], reading - estimate, _incidents[tag].Rivals));
        _incidents[tag].Add(moment, score, error, isFlat: sheet[Line.FlatRows, tag] > 0);
        return score;
    }

    /// <summary>In a tie, the estimate is as likely to spoil a sound reading as to mend a wrong one.</summary>
    private bool IsNearerTheTruth(int tag) => _blames[tag].Cause switch
    {
        Cause.Flatness => true,
        Cause.Wander => unit.Habits[tag].Wander < TrustedWander,
        _ => _incidents[tag].Rivals.Count == 0,
    };

    /// <summary>With time, a bias that is no more than the plant's own wander cannot be told from it.</summary>
    private bool IsForgiven(int tag, double roam)
    {
        ref Blame blame = ref _blames[tag];
        if (unit.Profile.IsLoose)
        {
            return blame.Cause is Cause.Jump or Cause.Level && blame.Rows > LoneRows
                && Math.Abs(blame.Bias) < Unreasonable;
        }

        Habits habits = unit.Habits[tag];
        double wander = Math.Max(habits.Wander, LeastWander * habits.Material);
        double doubtful = Math.Clamp(MostWanders * habits.Wander, SureWanders * wander, DoubtfulWanders * wander);
        return blame.Cause is not (Cause.Flatness or Cause.Wander) && blame.Rows > PatientRows && !blame.IsShaking
            && Math.Abs(blame.Bias) < (blame.IsSure ? SureWanders * wander : doubtful) * Math.Sqrt(roam);
    }

    private static bool Undoes(double bias, double earlier) => Math.Abs(bias + earlier) < Undone * Math.Abs(bias);

    /// <summary>A sensor that drifted unnamed, and was then put right, agrees with its history again.</summary>
    private bool IsBackInLine(int tag, Shape regime) =>
        _blames[tag] is { Cause: Cause.Jump or Cause.Level, IsShaking: false } blame
        && blame.Rows > PatientRows
        && Undoes(blame.Bias, WanderFromOthers(tag, regime));

    private double WanderFromOthers(int tag, Shape regime) =>
        TensorPrimitives.Dot<double>(regime.Precision[tag], sheet[Line.Offset]) / regime.Diagonal[tag];

    private void TakeForWander(int tag, double bias)
    {
        sheet[Line.Offset, tag] += bias;
        sheet[Line.NextError, tag] -= bias;
    }

    private void WidenIfFaded(int tag)
    {
        if (_blames[tag].HasFaded)
        {
            double stepPenalty = _blames[tag].Cause == Cause.Jump ? Penalty : 1;
            sheet[Line.NextUnrest, tag] = Math.Max(1, sheet[Line.NextUnrest, tag]) * Penalty;
            sheet[Line.NextStepUnrest, tag] = Math.Max(1, sheet[Line.NextStepUnrest, tag]) * stepPenalty;
        }
    }

    /// <summary>A blamed tag's tests are silenced.</summary>
    private void SetLimits(int tag)
    {
        Habits habits = unit.Habits[tag];
        double material = Math.Max(habits.Material, rounding[tag]);
        sheet[Line.MaterialSquared, tag] = habits.IsInput || IsBlamed(tag) ? TrackSet.Unknown : material * material;
        sheet[Line.FlatLimit, tag] = habits.IsInput || IsStuck(tag) ? TrackSet.Unknown : rounding.FlatLimit(tag);
    }

    private void Release(int tag)
    {
        if (IsStuck(tag))
        {
            sheet[Line.NextError, tag] = sheet[Line.Residual, tag];
        }

        _blames[tag].End();
        sheet[Line.NextSlow, tag] = sheet[Line.NextRough, tag] = sheet[Line.NextRisingRows, tag] = 0;
        SetLimits(tag);
    }

    private Evidence EvidenceOf(int tag) => new(
        sheet[Line.NextError, tag],
        sheet[Line.NextErrorVariance, tag] * unit.Habits[tag].ErrorScale * Math.Max(1, sheet[Line.Unrest, tag]),
        sheet[Line.Jump, tag],
        sheet[Line.StepVariance, tag] * unit.Habits[tag].JumpScale * Math.Max(1, sheet[Line.StepUnrest, tag]));
}
