using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>Judges the rows of one unit in order. It never looks ahead.</summary>
internal sealed class UnitTracker : UnitJudge
{
    private const double HighestOk = 0.999;

    // A row at so many times the usual distance may belong to another regime.
    private const double RegimeDoubt = 2;
    private readonly Unit _unit;
    private readonly TagSheet _sheet;
    private readonly Predictor _predictor;
    private readonly Suspicion _suspicion;
    private readonly Offsets _offsets;
    private readonly Rounding _rounding;
    private readonly Docket _docket;
    private readonly Accuser _accuser;
    private readonly Wandering _wandering;
    private readonly Strain _strain;
    private readonly double[] _scratch;
    private Familiarity _familiarity;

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
        _accuser = new(unit, _sheet, _docket, _suspicion);
        _wandering = new(unit, _sheet, _docket);
        _strain = new(unit.Profile);
        _scratch = new double[unit.Map.ScratchLength];
    }

    public override int ContextRows => _unit.Map.MaxLag;

    public Familiarity Familiarity => _familiarity;

    public override void Transfer(StateCodec codec)
    {
        base.Transfer(codec);
        codec.Values(_sheet.Memory);
        codec.Value(ref _familiarity);
        _predictor.Transfer(codec);
        _offsets.Transfer(codec);
        _docket.Transfer(codec);
        _accuser.Transfer(codec);
        _wandering.Transfer(codec);
        _strain.Transfer(codec);
        if (_rounding.Transfer(codec))
        {
            AllowForRounding(RunOptions.Default);
        }

        if (codec.IsReading)
        {
            _docket.SetLimits();
        }
    }

    /// <summary>A new run starts: the earlier ones count as no more than so many of its rows.</summary>
    public void Resume(long carriedRows) => _familiarity = _familiarity.Within(carriedRows);

    public override IEnumerable<SensorEvent> Unfinished(long lastRow) =>
        _docket.Unfinished().Concat(base.Unfinished(lastRow));

    public override void Judge(in Slab slab, RunOptions run)
    {
        Log.Reset(slab.Count);
        TrackSet kernels = run.Kernels.Track;
        for (int i = 0; i < slab.Count; i++)
        {
            _unit.Read(slab.Series, slab.Context + i, _scratch, _sheet[Line.Reading]);
            RowSurvey survey = Survey(slab.Strides[i], kernels, run);
            if (survey.HasGaps && _unit.CountReadings(_sheet) < _unit.LeastReadings)
            {
                _sheet[Line.Previous].Fill(double.NaN);
                Record(slab, i, RowStatus.NoData, double.NaN, makesEvent: !_unit.Profile.IsLoose);
            }
            else
            {
                (RowStatus status, double score) = JudgeRow(slab, i, survey, kernels);
                Record(slab, i, status, score);
                AdvanceOffsets(run);
            }

            if (!_docket.IsEmpty)
            {
                _docket.CloseOld(i, slab.FirstRow + i, Log);
            }
        }
    }

    private (RowStatus Status, double Score) JudgeRow(in Slab slab, int position, RowSurvey survey, TrackSet kernels)
    {
        long row = slab.FirstRow + position;
        double distance = Predict(row, survey, kernels);
        double test = _suspicion.Examine(kernels, _offsets.Caution * _wandering.Roam);
        if (!_docket.IsEmpty)
        {
            _docket.Review(_predictor.Regime, _wandering.Roam, row);
        }

        _accuser.Follow(row);
        if (_accuser.AccusePicks(_strain.IsRising, slab.Clock, row))
        {
            distance = _predictor.Distance;
        }

        if (survey.HasFlats)
        {
            _accuser.AccuseFlats(slab.Clock, row);
        }

        if (_wandering.TryTakeDrifter(out int drifter))
        {
            _accuser.AccuseDrifter(drifter, _wandering.Drift, slab.Clock, row);
        }

        double upset = _strain.Add(distance / _offsets.Caution);
        if (upset > Strain.Gross)
        {
            ForgetRow();
        }

        upset = upset > 1 && !_accuser.SeesMaterialResidual() ? HighestOk : upset;
        _predictor.Reconstruct();
        kernels.Commit(_sheet, Offsets.Weight(distance / _strain.UsualDistance));
        if (upset > 1)
        {
            _sheet[Line.LastResidual].Clear();
        }

        double fault = _docket.IsEmpty ? 0 : _docket.Charge(position, slab[position], Log);
        if (survey.HasGaps && (fault > 0 || upset <= 1))
        {
            FillGaps(position);
        }

        _familiarity.Add(upset > 1 || _wandering.IsFarFromHistory);

        // A single test is a poor measure of a whole row until it is near its limit, hence its fourth power.
        double nearness = test * test * test * test;
        double graded = double.MaxNative(double.MaxNative(upset, _strain.MeanOverHistoryLimit), nearness);
        return fault > 0 ? (RowStatus.Fault, fault)
            : upset > 1 ? (RowStatus.Upset, Math.Max(upset, Docket.AlarmScore))
            : (RowStatus.Ok, double.MinNative(HighestOk, graded));
    }

    private RowSurvey Survey(Stride stride, TrackSet kernels, RunOptions run)
    {
        _unit.CutSteps(_sheet, stride);
        if (stride.IsLongBreak)
        {
            _offsets.Unsettle();
            _sheet[Line.Slow].Clear();
            _sheet[Line.LastResidual].Clear();
        }

        RowSurvey survey = kernels.Survey(_sheet, stride.Pace);
        if (_rounding.IsReadingFirstRows && _rounding.ReadFirstRow())
        {
            AllowForRounding(run);
        }

        return survey;
    }

    /// <summary>Frees the blamed and the missing readings, and returns the distance of the others.</summary>
    private double Predict(long row, RowSurvey survey, TrackSet kernels)
    {
        _predictor.Start(kernels);
        if (!_docket.IsEmpty)
        {
            _docket.FreeBlamed(_predictor, row);
        }

        if (survey.HasGaps)
        {
            _predictor.FreeGaps();
        }

        double distance = _predictor.Distance;
        bool doubtsRegime = row % Offsets.Period == 0 || distance > RegimeDoubt * _unit.Profile.UsualDistance;
        return doubtsRegime && _predictor.ChooseRegime() ? _predictor.Distance : distance;
    }

    /// <summary>No blame can hold so far from the history, and nothing is to be learned there.</summary>
    private void ForgetRow()
    {
        _docket.ReleaseAll();
        _sheet.Range(Line.NextError, Line.NextRisingRows).Clear();
        _sheet[Line.NextErrorVariance].Fill(1);
        _sheet[Line.SlowVariance].CopyTo(_sheet[Line.NextSlowVariance]);
        _sheet.Range(Line.Unrest, Line.StepUnrest).CopyTo(_sheet.Range(Line.NextUnrest, Line.NextStepUnrest));
    }

    private void FillGaps(int position)
    {
        ReadOnlySpan<double> levels = _sheet[Line.Level];
        for (int j = 0; j < levels.Length; j++)
        {
            if (double.IsNaN(levels[j]) && _unit.Columns[j] >= 0)
            {
                double expected = _predictor.Regime.Mean[0, j] + _sheet[Line.Offset, j] + _sheet[Line.Deviation, j];

                // A last residual that no sound sensor has says nothing of the truth.
                double sound = Math.Max(_unit.Habits[j].Material, TrackSet.StandDeviations * _unit.Habits[j].Noise);
                double level = expected + Math.Clamp(_sheet[Line.LastResidual, j], -sound, sound);
                Log.Repairs.Add(new(position, _unit.Columns[j], _unit.Habits[j].ToReading(level)));
            }
        }
    }

    /// <summary>Counts the row, and runs the checks that are due when the offsets move.</summary>
    private void AdvanceOffsets(RunOptions run)
    {
        if (!_offsets.Advance())
        {
            return;
        }

        if (_rounding.ReadSteps())
        {
            AllowForRounding(run);
        }

        if (!_unit.Profile.IsLoose)
        {
            _wandering.Review(_predictor.Regime, run.Kernels.Track, mayAccuse: _strain.MeanOverHistoryLimit < 1);
        }
    }

    private void AllowForRounding(RunOptions run)
    {
        _predictor.Shapes = _rounding.Variances is double[] added ? Shapes.Of(_unit.Profile, added, run) : _unit.Shapes;
        _docket.SetLimits();
    }
}
