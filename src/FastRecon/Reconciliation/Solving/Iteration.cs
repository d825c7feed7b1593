using System.Runtime.CompilerServices;
using FastRecon.Formulas.Water;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>Moves one lane's linearisation point to its estimates until they agree (Gauss-Newton). A linear plant takes one step.</summary>
internal sealed class Iteration
{
    private const double DelicatePivot = 1e-9;
    private readonly Lane _lane;
    private readonly Plant _plant;
    private readonly Layout _layout;
    private readonly double[] _previous, _lastStep, _sizes, _scratch, _kindSums, _kindCounts;
    private readonly PhaseSearch? _phases;
    private Accuracy _accuracy;
    private int _steps;
    private double _relaxation;
    private bool _hasGivenUp, _isDefined;

    public Iteration(Lane lane)
    {
        (_lane, _plant, _layout) = (lane, lane.Solver.Plans.Plant, lane.Solver.Plans.Layout);
        int n = _plant.Count, moving = _plant.IsLinear ? 0 : n, kinds = 2 + _plant.AllVariables.Max(variable => variable.Kind);
        (Point, _previous, _lastStep, _sizes) = (new double[n], new double[moving], new double[moving], new double[moving]);
        (_scratch, _kindSums, _kindCounts) = (new double[_plant.ScratchLength], new double[kinds], new double[kinds]);
        _phases = _plant.UsesWater && !_plant.IsLinear ? new(_layout.Water.Count, n) : null;
    }

    public double[] Point { get; }

    public HeldPhases? Phases => _phases?.Held;

    /// <summary>Whether the point lies in every formula's domain.</summary>
    public bool IsDefined => _isDefined;

    /// <summary>Starts from the readings. A variable without one starts at its own start, or at the mean reading of its kind.</summary>
    public void Restart()
    {
        if (_plant.IsLinear)
        {
            return;
        }

        Array.Clear(_kindSums);
        Array.Clear(_kindCounts);
        for (int j = 0; j < Point.Length; j++)
        {
            if (_plant.AllVariables[j].Kind is >= 0 and int kind && !double.IsNaN(_lane.Readings[j]))
            {
                (_kindSums[kind + 1], _kindCounts[kind + 1]) = (_kindSums[kind + 1] + Math.Abs(_lane.Readings[j]), _kindCounts[kind + 1] + 1);
            }
        }

        for (int j = 0; j < Point.Length; j++)
        {
            PlantVariable variable = _plant.AllVariables[j];
            // Equal starts would be a coincidence that hides part of the structure.
            double typical = (_kindSums[variable.Kind + 1] > 0 ? _kindSums[variable.Kind + 1] / _kindCounts[variable.Kind + 1] : 1)
                * (0.9 + (0.2 * Statistics.Scramble.Uniform(j)));
            Point[j] = double.IsNaN(_lane.Readings[j]) ? variable.Start ?? Math.Clamp(typical, variable.Min, variable.Max) : _lane.Readings[j];
            _sizes[j] = Math.Abs(Point[j]);
        }

        _isDefined = PublishStart();
    }

    /// <summary>Starts from another solve's estimates, where it has them.</summary>
    public void Resume(ReadOnlySpan<double> estimates)
    {
        for (int j = 0; !_plant.IsLinear && j < estimates.Length; j++)
        {
            Point[j] = double.IsFinite(estimates[j]) ? estimates[j] : Point[j];
        }

        if (!_plant.IsLinear && !(_isDefined = PublishStart()))
        {
            Restart();
        }
    }

    public void Begin(Accuracy accuracy)
    {
        (_accuracy, _steps, _relaxation, _hasGivenUp) = (accuracy, 0, 1, false);
        _phases?.Begin();
    }

    /// <summary>Judges the step that the solver has just made, and prepares the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Progress Advance(bool isTailored)
    {
        if (!isTailored && !(_lane[_layout.SmallestPivot] >= DelicatePivot) && (_plant.IsLinear || _isDefined))
        {
            return Progress.NeedsOwnPlan;
        }

        if (_plant.IsLinear)
        {
            return double.IsFinite(_lane.ChiSquare) ? Progress.Converged : Progress.Diverged;
        }

        if (_hasGivenUp || !_isDefined)
        {
            return Progress.Diverged;
        }

        double change = Change();
        bool isSettled = change <= (_accuracy == Accuracy.Exact ? 1e-8 : 1e-2);
        if (!isTailored && (!double.IsFinite(change) || !_lane.PivotsHold() || (isSettled && _accuracy == Accuracy.Exact && !_lane.AssumptionsHold())))
        {
            return Progress.NeedsOwnPlan;
        }

        if (isSettled && (_accuracy == Accuracy.Rough || Closes()))
        {
            return ChangesPhase(_lane.ChiSquare) ? Progress.Pending
                : _phases?.IsStranded() == true ? Progress.Diverged
                : Progress.Converged;
        }

        if (isSettled && !isTailored)
        {
            return Progress.NeedsOwnPlan;
        }

        bool isStuck = isSettled || ++_steps > (_accuracy == Accuracy.Exact ? 300 : 30) || !double.IsFinite(change) || !Move();
        if (isStuck && !ChangesPhase(double.PositiveInfinity))
        {
            _hasGivenUp = true;
            Restart();
        }

        return Progress.Pending;
    }

    /// <summary>Publishes a point whose states of water choose their own phases.</summary>
    private bool PublishStart()
    {
        _phases?.Release();
        bool isDefined = Publish();
        _phases?.NoteStart(Point);
        return isDefined;
    }

    /// <summary>Starts over if some state of water is to be tried in its other phase.</summary>
    private bool ChangesPhase(double chiSquare)
    {
        if (_phases?.Change(chiSquare, _lane.Plan.DegreesOfFreedom) != true)
        {
            return false;
        }

        _phases.Start.CopyTo(Point);
        _steps = 0;
        _relaxation = 1;
        _isDefined = Publish();
        return true;
    }

    /// <summary>A variable's step is measured in sigmas, or against its size, and never below rounding.</summary>
    private double Unit(int j) => (_lane.Sigmas[j] > 0 ? _lane.Sigmas[j] : 1e-4 * _sizes[j]) + (1e-3 * Math.Abs(Point[j])) + double.Epsilon;

    /// <summary>A flow that is all but zero is linearised at zero. Otherwise its assay balances would be ratios of rounding errors.</summary>
    private bool IsStopped(int j) =>
        Math.Abs(_lane.Estimate(j)) < 1e-6 * (_lane.Sigmas[j] > 0 ? _lane.Sigmas[j] : 1e-6 * _sizes[j]) && _plant.AllVariables[j].Kind == 0;

    private double Target(int j) => IsStopped(j) ? 0 : _lane.Estimate(j);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Change()
    {
        double largest = 0;
        for (int j = 0; j < Point.Length; j++)
        {
            largest = Math.Max(largest, Math.Abs(Target(j) - Point[j]) / Unit(j));
        }

        return largest;
    }

    /// <summary>Steps to the estimates: less far when the steps zigzag, or when they leave a formula's domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Move()
    {
        double along = 0, last = 0;
        for (int j = 0; j < Point.Length; j++)
        {
            double step = _lane.Sigmas[j] > 0 ? (_lane.Estimate(j) - Point[j]) / _lane.Sigmas[j] : 0;
            (along, last, _lastStep[j]) = (along + (step * _lastStep[j]), last + (_lastStep[j] * _lastStep[j]), step);
        }

        // The secant estimate of the share of a step that would land on the fixed point.
        _relaxation = _steps > 2 && along < last ? Math.Clamp(_relaxation / (1 - (along / last)), 0.05, 1) : _relaxation;
        Point.CopyTo(_previous, 0);
        for (double share = _relaxation; share > 1e-6; share /= 2)
        {
            for (int j = 0; j < Point.Length; j++)
            {
                Point[j] = IsStopped(j) && share == _relaxation ? 0 : double.Lerp(_previous[j], _lane.Estimate(j), share);
            }

            if (Publish())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Hands the point, and the formulas' values and gradients there, to the solver. False outside a formula's domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Publish()
    {
        for (int j = 0; j < Point.Length; j++)
        {
            _lane[_layout.Point + j] = Point[j];
        }

        double sum = 0;
        foreach ((Equation equation, int slot) in _layout.Formulas)
        {
            sum += _lane[slot] = equation.Differentiate(Point, _scratch, _layout.Water.View(equation, Phases));
            for (int k = 0; k < equation.Inputs.Length; k++)
            {
                sum += _lane[slot + 1 + k] = _scratch[k];
            }
        }

        return double.IsFinite(sum);
    }

    /// <summary>Checks every equation, since a plan leaves out those that it takes for repeats.</summary>
    private bool Closes()
    {
        for (int j = 0; j < Point.Length; j++)
        {
            _previous[j] = Math.Abs(Point[j]) + Unit(j);
        }

        foreach (Equation equation in _plant.AllEquations)
        {
            (double imbalance, double reach) =
                equation.Evaluate(Point, _previous, _scratch, _layout.Water.View(equation, Phases));
            if (!(Math.Abs(imbalance) <= 1e-6 * reach))
            {
                return false;
            }
        }

        return true;
    }
}
