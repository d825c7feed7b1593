using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Tracking;

/// <summary>The shapes of a unit's rows, one for each regime, and that of its steps.</summary>
internal sealed record Shapes(Shape[] Regimes, Shape Step)
{
    /// <param name="profile">The unit.</param>
    /// <param name="rounding">The variance that coarser rounding adds to each reading, or null for none.</param>
    /// <param name="run">The kernels and factorisations.</param>
    public static Shapes Of(UnitProfile profile, double[]? rounding, RunOptions run) => new(
        [.. profile.Regimes.Select(regime => Shape.Of(regime, rounding, run))],
        Shape.Of(new(1, [], profile.StepScatter), rounding?.Select(variance => 2 * variance).ToArray(), run));
}

/// <summary>
/// Reconstructs each tag of a row from the tags that are not free (Tharrault et al., section 4), twice: its level from
/// their levels, and its step from their steps. Levels hold for months and are vague; steps are sharp and say nothing
/// of where a tag should be.
/// </summary>
internal sealed class Predictor
{
    private const double Tolerance = 1e-13;

    // The log of the odds by which another regime must beat the present one.
    private const double Stickiness = 2;
    private readonly TagSheet _sheet;
    private readonly Elimination[] _levels;
    private readonly Elimination _step;
    private readonly int[] _free;
    private readonly double[] _biases;
    private TrackSet _kernels = KernelSet.Widest.Track;
    private int _regime;

    // A bit for each regime whose gradient is that of this row.
    private int _startedRegimes;

    public Predictor(Shapes shapes, TagSheet sheet)
    {
        _sheet = sheet;
        _levels = [.. shapes.Regimes.Select(_ => new Elimination(sheet.Tags, Tolerance))];
        _step = new(sheet.Tags, Tolerance);
        _free = new int[sheet.Tags];
        _biases = new double[sheet.Tags];
        Shapes = shapes;
    }

    public Shapes Shapes
    {
        get;
        set
        {
            field = value;
            _step.Bind(value.Step);
            for (int k = 0; k < _levels.Length; k++)
            {
                _levels[k].Bind(value.Regimes[k]);
            }
        }
    }

    public Shape Regime => Shapes.Regimes[_regime];

    public Elimination Level => _levels[_regime];

    public Elimination Step => _step;

    /// <summary>The squared distance of the tags that are not free, for each of them.</summary>
    public double Distance => Level.Value / Math.Max(1, Level.Size - Level.Depth);

    public double StepDistance => _step.Value / Math.Max(1, _step.Size - _step.Depth);

    /// <summary>Where <see cref="Restore"/> goes back to.</summary>
    public (int Level, int Step) Depths => (Level.Depth, _step.Depth);

    public void Transfer(StateCodec codec) => codec.Value(ref _regime);

    /// <summary>
    /// Begins the row that the sheet has surveyed, in the regime of the last row and with no tag free.
    /// </summary>
    public void Start(TrackSet kernels)
    {
        _kernels = kernels;
        _step.Start(kernels.Apply(Shapes.Step.Precision, _sheet.Padded(Line.Step), _step.FirstGradient));
        _startedRegimes = 0;
        StartRegime(_regime);
    }

    /// <summary>Frees the missing readings, and the steps that start or end at one.</summary>
    public void FreeGaps()
    {
        ReadOnlySpan<double> level = _sheet[Line.Level], previous = _sheet[Line.Previous];
        for (int j = 0; j < level.Length; j++)
        {
            if (double.IsNaN(level[j]))
            {
                Free(j);
            }
            else if (double.IsNaN(previous[j]))
            {
                _step.Free(j);
            }
        }
    }

    public void Free(int variable)
    {
        if (Level.Free(variable))
        {
            _free[Level.Depth - 1] = variable;
        }

        _step.Free(variable);
    }

    public void Restore((int Level, int Step) depths)
    {
        Level.Restore(depths.Level);
        _step.Restore(depths.Step);
    }

    /// <summary>
    /// Moves to the regime in which the tags that are not free are likeliest. True if that is another.
    /// </summary>
    public bool ChooseRegime()
    {
        if (_levels.Length == 1)
        {
            return false;
        }

        int before = _regime;
        ReadOnlySpan<int> free = _free.AsSpan(0, Level.Depth);
        double best = Regime.LogDensity(Level) + Stickiness;
        for (int k = 0; k < _levels.Length; k++)
        {
            if (k == before)
            {
                continue;
            }

            StartRegime(k);
            _levels[k].Free(free);
            double density = Shapes.Regimes[k].LogDensity(_levels[k]);
            if (density > best && _levels[k].Depth == free.Length)
            {
                best = density;
                _regime = k;
            }
        }

        _kernels.Deviate(_sheet, Regime.Mean);
        return _regime != before;
    }

    /// <summary>Writes both residuals of every tag, with their variances.</summary>
    /// <param name="caution">A factor on the variances of the levels.</param>
    public void WriteResiduals(double caution)
    {
        Write(Level, Widen(Level, Shape.LevelDegrees, caution), Line.Residual);
        Write(_step, Widen(_step, Shape.StepDegrees, 1), Line.StepResidual);
    }

    /// <summary>Replaces the deviations of the free tags by their reconstructions. It ends the row.</summary>
    public void Reconstruct()
    {
        if (Level.Depth == 0)
        {
            return;
        }

        Level.Solve(_biases);
        for (int k = 0; k < Level.Depth; k++)
        {
            _sheet[Line.Deviation, Level[k]] -= _biases[k];
        }
    }

    /// <summary>
    /// In a Student-t cloud a tag's variance grows with the distance of the others, so a new season or a transient
    /// widens every test.
    /// </summary>
    private static Stretch Widen(Elimination row, double degrees, double factor)
    {
        double slope = factor / (degrees + Math.Max(0, row.Size - row.Depth - 1));
        return new((degrees + row.Value) * slope, slope);
    }

    private void StartRegime(int regime)
    {
        if ((_startedRegimes & (1 << regime)) != 0)
        {
            _levels[regime].Restore(0);
            return;
        }

        Shape shape = Shapes.Regimes[regime];
        _kernels.Deviate(_sheet, shape.Mean);
        _levels[regime].Start(
            _kernels.Apply(shape.Precision, _sheet.Padded(Line.Deviation), _levels[regime].FirstGradient));
        _startedRegimes |= 1 << regime;
    }

    private void Write(Elimination row, Stretch stretch, Line into)
    {
        _kernels.Residuals(row.Slopes, stretch, _sheet, into);
        if (row.Depth == 0)
        {
            return;
        }

        row.Solve(_biases);
        for (int k = 0; k < row.Depth; k++)
        {
            int j = row[k];
            bool isKnown = !double.IsNaN(_sheet[Line.Level, j])
                && (into == Line.Residual || !double.IsNaN(_sheet[Line.Previous, j]));
            _sheet[into, j] = isKnown ? _biases[k] : 0;
            _sheet[into + 1, j] = isKnown ? row.Variance(k) * stretch.Whole : TrackSet.Unknown;
        }
    }
}
