using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>Judges the rows of one unit in order. It never looks ahead.</summary>
internal sealed class UnitTracker : UnitJudge
{
    private const double HighestOk = 0.999;

    // More tags than this that are flat together mean a stopped plant or a frozen feed, not stuck sensors.
    private const int MostFlat = 2, TagsForEachFlat = 8;
    private readonly Unit _unit;
    private readonly TagSheet _sheet;
    private readonly Predictor _predictor;
    private readonly Suspicion _suspicion;
    private readonly Offsets _offsets;
    private readonly Rounding _rounding;
    private readonly Docket _docket;
    private readonly double[] _scratch;
    private double _strain, _roam = 1, _heat;
    private int _drifter = -1;
    private Familiarity _tally;

    public UnitTracker(Unit unit, int number)
        : base(number)
    {
        _unit = unit;
        _sheet = unit.NewSheet();
        _predictor = new(unit.Shapes, _sheet);
        _suspicion = new(unit, _sheet, _predictor);
        _offsets = new(_sheet);
        _rounding = new(unit.Habits, unit.Shapes, _sheet);
        _docket = new(unit, number, _sheet, _rounding);
        _scratch = new double[unit.Map.ScratchLength];
    }

    public override int ContextRows => _unit.Map.MaxLag;

    public Familiarity Familiarity => _tally;

    internal TagSheet Sheet => _sheet;

    internal Predictor Predictor => _predictor;

    public override void Transfer(StateCodec codec)
    {
        base.Transfer(codec);
        codec.Values(_sheet.Memory);
        codec.Value(ref _roam);
        codec.Value(ref _heat);
        codec.Value(ref _strain);
        codec.Value(ref _drifter);
        codec.Value(ref _tally);
        _predictor.Transfer(codec);
        _offsets.Transfer(codec);
        _docket.Transfer(codec);
        if (_rounding.Transfer(codec))
        {
            AllowForRounding(RunOptions.Default);
        }

        for (int j = 0; codec.IsReading && j < _unit.Size; j++)
        {
            _docket.SetLimits(j);
        }
    }

    public override IEnumerable<SensorEvent> Unfinished(long lastRow) => _docket.Unfinished().Concat(base.Unfinished(lastRow));

    public override void Judge(in Slab slab, RunOptions run)
    {
        Log.Reset(slab.Count);
        RowClock clock = slab.Clock;
        for (int i = 0; i < slab.Count; i++)
        {
            Read(slab.Series, slab.Context + i);
            (RowStatus status, double score) = JudgeRow(i, slab.FirstRow + i, slab.Strides[i], clock, run);
            Record(slab, i, status, score);
            if (!_docket.IsEmpty)
            {
                _docket.CloseOld(i, slab.FirstRow + i, Log);
            }
        }
    }

    private (RowStatus Status, double Score) JudgeRow(int position, long row, Stride stride, in RowClock clock, RunOptions run)
    {
        TrackSet kernels = run.Kernels.Track;
        RowSurvey survey = Survey(stride, run);
        if (survey.HasGaps && Readings() < _unit.LeastReadings)
        {
            _sheet[Line.Previous].Fill(double.NaN);
            return (RowStatus.NoData, double.NaN);
        }

        _predictor.Start(kernels);
        _docket.FreeBlamed(_predictor, row);
        if (survey.HasGaps)
        {
            _predictor.FreeGaps();
        }

        if (row % Offsets.Period == 0 || _predictor.Distance > 2 * _unit.Profile.UsualDistance)
        {
            _predictor.ChooseRegime();
        }

        double distance = _predictor.Distance;
        double test = _suspicion.Examine(kernels, _offsets.Caution * _roam);
        _docket.Review(_roam);
        bool isExplained = AccusePicks(clock, row);
        if (survey.HasFlats)
        {
            AccuseFlats(clock, row);
        }

        if (_drifter >= 0)
        {
            AccuseDrifter(clock, row);
        }

        distance = isExplained || Tune.Decay > 0 ? _predictor.Distance : distance;
        double upset = Strain(distance / (_unit.Profile.UpsetDistance * _offsets.Caution));
        if (upset > Tune.UpsetGross)
        {
            _docket.ReleaseAll();
        }

        _predictor.Reconstruct();
        kernels.Commit(_sheet, Math.Min(1, Tune.FollowClip * _unit.Profile.UsualDistance / distance));
        double fault = _docket.IsEmpty ? 0 : _docket.Charge(position, clock[row], Log);
        if (survey.HasGaps && (fault > 0 || upset <= 1))
        {
            FillGaps(position);
        }

        if (_offsets.Advance())
        {
            LookBack(run);
        }

        _tally.Add(upset > 1);
        return fault > 0 ? (RowStatus.Fault, fault)
            : upset > 1 ? (RowStatus.Upset, Math.Max(upset, Docket.AlarmScore))
            : (RowStatus.Ok, Math.Min(HighestOk, Math.Max(upset, Tune.Decay < 0 ? 0 : test * test)));
    }

    private void Read(Series series, int row)
    {
        Span<double> readings = _sheet[Line.Reading];
        if (!_unit.IsPlain)
        {
            _unit.Map.Evaluate(series, row, _scratch).CopyTo(readings);
            return;
        }

        ReadOnlySpan<double> all = series.Values.Slice(row * _unit.Map.TagCount, _unit.Map.TagCount);
        int[] sources = _unit.Sources;
        for (int j = 0; j < sources.Length; j++)
        {
            readings[j] = all[sources[j]];
        }
    }

    private RowSurvey Survey(Stride stride, RunOptions run)
    {
        if (stride.IsBreak)
        {
            _sheet[Line.Previous].Fill(double.NaN);
        }

        if (stride.IsLongBreak)
        {
            _offsets.Unsettle();
            _sheet[Line.Slow].Clear();
        }

        RowSurvey survey = run.Kernels.Track.Survey(_sheet, stride.Pace);
        if (_rounding.IsReadingDecimals && _rounding.ReadDecimals())
        {
            AllowForRounding(run);
        }

        return survey;
    }

    private int Readings()
    {
        ReadOnlySpan<double> levels = _sheet[Line.Level];
        int count = 0;
        for (int j = 0; j < levels.Length; j++)
        {
            count += _unit.Sources[j] >= 0 && !double.IsNaN(levels[j]) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Blames the freed tags that fail their own tests. True if any is blamed, or needs no blame.</summary>
    private bool AccusePicks(in RowClock clock, long row)
    {
        ReadOnlySpan<int> picks = _suspicion.Picks;
        int failing = 0;
        bool isExplained = false;
        foreach (int tag in picks)
        {
            failing += _sheet[Line.Test, tag] > 1 ? 1 : 0;
            isExplained |= _unit.Habits[tag].IsInput || _docket.IsExcused(tag);
        }

        // Sensors seldom fail in the same row, and the plant often moves several tags at once.
        _heat *= 1 - (1 / Tune.HeatRows);
        double together = failing > 1 ? Tune.Together : 1, heat = _heat;
        for (int k = 0; k < picks.Length; k++)
        {
            int tag = picks[k];
            double bar = together * (1 + (Tune.HeatGain * Math.Max(0, heat - (_docket.IsOpen(tag) ? 1 : 0))));
            if (_sheet[Line.Test, tag] > bar && !_docket.IsExcused(tag) && _docket.Disputed < _unit.MostBlamed)
            {
                Cause cause = _sheet[Line.JumpTest, tag] > 0.5 && _sheet[Line.Rough, tag] < 0.7 ? Cause.Jump
                    : _sheet[Line.NextRough, tag] > 1 ? Cause.Roughness : Cause.Level;
                double rowsBefore = cause == Cause.Level ? _sheet[Line.RisingRows, tag] : 0;
                _heat += _docket.IsOpen(tag) ? 0 : 1;
                _docket.Accuse(tag, cause, rowsBefore, _suspicion.RivalsOf(k), clock, row);
                isExplained = true;
                if (cause != Cause.Jump)
                {
                    ForgetEchoes();
                }
            }
        }

        return isExplained;
    }

    private void AccuseFlats(in RowClock clock, long row)
    {
        Span<double> flat = _sheet[Line.FlatRows], limit = _sheet[Line.FlatLimit];
        int flats = 0, readings = Readings();
        for (int j = 0; j < flat.Length; j++)
        {
            flats += flat[j] > limit[j] / 2 && !double.IsNaN(_sheet[Line.Level, j]) ? 1 : 0;
        }

        if (flats > Math.Max(MostFlat, readings / TagsForEachFlat) || (flats > 1 && flats == readings))
        {
            return;
        }

        for (int j = 0; j < flat.Length; j++)
        {
            if (flat[j] > limit[j] && !double.IsNaN(_sheet[Line.Level, j]))
            {
                _docket.Accuse(j, Cause.Flatness, flat[j], default, clock, row);
            }
        }
    }

    private void AccuseDrifter(in RowClock clock, long row)
    {
        int tag = _drifter;
        _drifter = -1;
        if (_docket.IsBlamed(tag) || _docket.IsExcused(tag) || double.IsNaN(_sheet[Line.Level, tag]) || _docket.Disputed >= _unit.MostBlamed)
        {
            return;
        }

        // The drift that the offset took for wander is given back to the sensor.
        _offsets.Project(_predictor.Regime, KernelSet.Widest.Track);
        double drift = _sheet[Line.Gradient, tag] / _predictor.Regime.Diagonal[tag];
        _sheet[Line.Offset, tag] -= drift;
        _sheet[Line.NextError, tag] += drift;
        _docket.Accuse(tag, Cause.Wander, Tune.FollowRows, default, clock, row);
        ForgetEchoes();
    }

    /// <summary>A fault that grew unnamed is in the filters of the tags that leaned on it.</summary>
    private void ForgetEchoes()
    {
        for (int j = 0; j < _unit.Size; j++)
        {
            if (!_docket.IsBlamed(j))
            {
                _sheet[Line.NextError, j] = _sheet[Line.Residual, j];
                _sheet[Line.NextSlow, j] = _sheet[Line.NextRough, j] = 0;
            }
        }
    }

    /// <summary>How upset the unit is, from its distance over the limit. A gross one counts at once.</summary>
    private double Strain(double excess)
    {
        _strain += Tune.UpsetRate * (Math.Min(excess, Tune.UpsetGross) - _strain);
        return excess > Tune.UpsetGross ? excess : Math.Min(_strain, 3 * excess);
    }

    private void FillGaps(int position)
    {
        ReadOnlySpan<double> levels = _sheet[Line.Level];
        for (int j = 0; j < levels.Length; j++)
        {
            if (double.IsNaN(levels[j]) && _unit.Columns[j] >= 0)
            {
                double level = _predictor.Regime.Mean[0, j] + _sheet[Line.Offset, j] + _sheet[Line.Deviation, j] + _sheet[Line.LastResidual, j];
                Log.Repairs.Add(new(position, _unit.Columns[j], _unit.Habits[j].Center + (_unit.Habits[j].Spread * level)));
            }
        }
    }

    /// <summary>The checks that need not run in every row.</summary>
    private void LookBack(RunOptions run)
    {
        if (_rounding.ReadSteps())
        {
            AllowForRounding(run);
        }

        if (_unit.Profile.IsLoose)
        {
            return;
        }

        _offsets.Project(_predictor.Regime, run.Kernels.Track);
        ReadOnlySpan<double> gradient = _sheet[Line.Gradient], curvature = _predictor.Regime.Diagonal, slow = _sheet[Line.Slow];
        (int worst, double largest, double second) = (-1, 0, 0);
        for (int j = 0; j < gradient.Length; j++)
        {
            double drift = (gradient[j] / curvature[j]) + slow[j], share = _docket.IsBlamed(j) ? 0 : drift * drift * curvature[j];
            (worst, largest, second) = share > largest ? (j, share, largest) : (worst, largest, Math.Max(second, share));
        }

        double energy = 0; int count = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            if (j != worst && !_unit.Habits[j].IsInput && !_docket.IsBlamed(j))
            {
                double o = (gradient[j] / curvature[j]) - (worst < 0 ? 0 : _predictor.Regime.Precision[j, worst] * gradient[worst] / curvature[worst] / curvature[j]);
                double z = o / Math.Max(_unit.Habits[j].Wander, 0.03);
                energy += Math.Min(z * z, 100); count++;
            }
        }

        _roam = Math.Max(1, Tune.Roam * 0.25 * energy / Math.Max(1, count));
        if (worst >= 0 && !_unit.Habits[worst].IsInput && _strain < 1)
        {
            double offset = gradient[worst] / curvature[worst], limit = _unit.Habits[worst].DriftLimit * Math.Sqrt(_roam);
            _drifter = Math.Abs(offset + slow[worst]) > limit && Math.Abs(offset) > limit / 2 ? worst : -1;
        }
    }

    private void AllowForRounding(RunOptions run)
    {
        _predictor.Shapes = _rounding.Variances is double[] variances ? Shapes.Of(_unit.Profile, variances, run) : _unit.Shapes;
        for (int j = 0; j < _unit.Size; j++)
        {
            _docket.SetLimits(j);
        }
    }
}

/// <summary>How much of a run a unit spent outside what its model has seen.</summary>
internal record struct Familiarity(long Rows, long UnfamiliarRows)
{
    public readonly double UnfamiliarShare => (double)UnfamiliarRows / Rows;

    public void Add(bool isUnfamiliar)
    {
        Rows++;
        UnfamiliarRows += isUnfamiliar ? 1 : 0;
    }
}
