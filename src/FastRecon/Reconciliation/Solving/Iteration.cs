using System.Runtime.CompilerServices;
using FastRecon.Formulas.Water;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Moves one lane's linearisation point to its estimates until they agree (Gauss-Newton). A linear plant takes one
/// step.
/// </summary>
internal sealed class Iteration
{
    // Below this a pivot has lost half of its digits, and the snapshot needs an order of elimination of its own.
    private const double DelicatePivot = 1e-9;

    // A step of so many units has settled: far below any noise for a result, and close enough for ranking suspects.
    private const double ExactStep = 1e-8, RoughStep = 1e-2;

    // Convergence is linear, and slow when the readings are far from balance. A search cannot afford to wait for it.
    private const int MostExactSteps = 300, MostRoughSteps = 30;

    // A unit is a sigma, or this share of an unmeasured variable's start. A share of the value keeps it above rounding.
    private const double UnitOfStart = 1e-4, UnitOfValue = 1e-3;

    // A flow of this share of its sigma is rounding. Without a meter, the same share of its start stands for the sigma.
    private const double StoppedShare = 1e-6;

    // The first steps are too large for the secant to mean anything, and less than this share of a step would stall.
    private const int StepsBeforeRelaxing = 2;
    private const double LeastRelaxation = 0.05;

    // A step that leaves a formula's domain even at this share of its length starts on the edge.
    private const double LeastShareOfStep = 1e-6;

    // An equation is closed within this share of its terms. A settled solve does a hundred times better.
    private const double Closure = 1e-6;

    // Equal starts would be a coincidence that hides part of the structure, so they are spread over a fifth.
    private const double LeastStart = 0.9, SpreadOfStarts = 0.2;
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
        _lane = lane;
        _plant = lane.Solver.Plans.Plant;
        _layout = lane.Solver.Plans.Layout;
        int n = _plant.Count;
        int moving = _plant.IsLinear ? 0 : n;
        int kinds = 2 + _plant.AllVariables.Max(variable => variable.Kind);
        Point = new double[n];
        _previous = new double[moving];
        _lastStep = new double[moving];
        _sizes = new double[moving];
        _scratch = new double[_plant.ScratchLength];
        _kindSums = new double[kinds];
        _kindCounts = new double[kinds];
        _phases = _plant.UsesWater && !_plant.IsLinear ? new(_layout.Water.Count, n) : null;
    }

    public double[] Point { get; }

    public HeldPhases? Phases => _phases?.Held;

    /// <summary>Whether the point lies in every formula's domain.</summary>
    public bool IsDefined => _isDefined;

    /// <summary>Starts from the readings. A variable without one takes its start, or the mean of its kind.</summary>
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
                _kindSums[kind + 1] += Math.Abs(_lane.Readings[j]);
                _kindCounts[kind + 1]++;
            }
        }

        for (int j = 0; j < Point.Length; j++)
        {
            Point[j] = double.IsNaN(_lane.Readings[j]) ? Guess(j) : _lane.Readings[j];
            _sizes[j] = Math.Abs(Point[j]);
        }

        _isDefined = PublishStart();
    }

    /// <summary>Starts from another solve's estimates, where it has them.</summary>
    public void Resume(ReadOnlySpan<double> estimates)
    {
        if (_plant.IsLinear)
        {
            return;
        }

        for (int j = 0; j < estimates.Length; j++)
        {
            Point[j] = double.IsFinite(estimates[j]) ? estimates[j] : Point[j];
        }

        _isDefined = PublishStart();
        if (!_isDefined)
        {
            Restart();
        }
    }

    public void Begin(Accuracy accuracy)
    {
        _accuracy = accuracy;
        _steps = 0;
        _relaxation = 1;
        _hasGivenUp = false;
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
        bool isExact = _accuracy == Accuracy.Exact;
        bool isSettled = change <= (isExact ? ExactStep : RoughStep);
        if (!isTailored && !SharedPlanHolds(change, isFinal: isSettled && isExact))
        {
            return Progress.NeedsOwnPlan;
        }

        if (isSettled && (!isExact || Closes()))
        {
            return ChangesPhase(_lane.ChiSquare) ? Progress.Pending
                : _phases?.IsStranded() == true ? Progress.Diverged
                : Progress.Converged;
        }

        if (isSettled && !isTailored)
        {
            return Progress.NeedsOwnPlan;
        }

        int mostSteps = isExact ? MostExactSteps : MostRoughSteps;
        bool isStuck = isSettled || ++_steps > mostSteps || !double.IsFinite(change) || !Move();
        if (isStuck && !ChangesPhase(double.PositiveInfinity))
        {
            _hasGivenUp = true;
            Restart();
        }

        return Progress.Pending;
    }

    private double Guess(int j)
    {
        PlantVariable variable = _plant.AllVariables[j];
        int kind = variable.Kind + 1;
        double mean = _kindSums[kind] > 0 ? _kindSums[kind] / _kindCounts[kind] : 1;
        double typical = mean * (LeastStart + (SpreadOfStarts * Statistics.Scramble.Uniform(j)));
        return variable.Start ?? Math.Clamp(typical, variable.Min, variable.Max);
    }

    /// <summary>Whether the plan that was made for a generic point serves at this one.</summary>
    private bool SharedPlanHolds(double change, bool isFinal) =>
        double.IsFinite(change) && _lane.PivotsHold() && (!isFinal || _lane.AssumptionsHold());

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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Unit(int j) => SigmaOr(j, UnitOfStart) + (UnitOfValue * Math.Abs(Point[j])) + double.Epsilon;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SigmaOr(int j, double shareOfStart) =>
        _lane.Sigmas[j] > 0 ? _lane.Sigmas[j] : shareOfStart * _sizes[j];

    /// <summary>
    /// A flow that is all but zero is linearised at zero. Otherwise its assay balances would be ratios of rounding
    /// errors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsStopped(int j) =>
        Math.Abs(_lane.Estimate(j)) < StoppedShare * SigmaOr(j, StoppedShare) && _plant.AllVariables[j].Kind == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

    /// <summary>
    /// Steps to the estimates: less far when the steps zigzag, or when they leave a formula's domain.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Move()
    {
        double along = 0, last = 0;
        for (int j = 0; j < Point.Length; j++)
        {
            double step = _lane.Sigmas[j] > 0 ? (_lane.Estimate(j) - Point[j]) / _lane.Sigmas[j] : 0;
            along += step * _lastStep[j];
            last += _lastStep[j] * _lastStep[j];
            _lastStep[j] = step;
        }

        // The secant estimate of the share of a step that would land on the fixed point.
        if (_steps > StepsBeforeRelaxing && along < last)
        {
            _relaxation = Math.Clamp(_relaxation / (1 - (along / last)), LeastRelaxation, 1);
        }

        Point.CopyTo(_previous, 0);
        for (double share = _relaxation; share > LeastShareOfStep; share /= 2)
        {
            for (int j = 0; j < Point.Length; j++)
            {
                Point[j] = IsStopped(j) && share == _relaxation
                    ? 0
                    : double.Lerp(_previous[j], _lane.Estimate(j), share);
            }

            if (Publish())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Hands the point, and the formulas' values and gradients there, to the solver. False outside a formula's domain.
    /// </summary>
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
            _lane[slot] = equation.Differentiate(Point, _scratch, _layout.Water.View(equation, Phases));
            sum += _lane[slot];
            for (int k = 0; k < equation.Inputs.Length; k++)
            {
                _lane[slot + 1 + k] = _scratch[k];
                sum += _scratch[k];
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
            if (!(Math.Abs(imbalance) <= Closure * reach))
            {
                return false;
            }
        }

        return true;
    }
}
