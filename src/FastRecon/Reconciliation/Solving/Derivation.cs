using System.Runtime.InteropServices;
using FastRecon.Formulas.Water;
using FastRecon.LinearAlgebra;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Computes a plant's defined variables and outputs from a solved lane. Each also gets its slopes by the solved
/// variables, which carry the full covariance of the estimates over to it. Output k is quantity n + k, after the n
/// variables.
/// </summary>
internal sealed class Derivation
{
    // Newton's method needs a handful of steps. These only end a search that has no root to find.
    private const int MostSteps = 100, MostHalvings = 40;

    // Newton's method doubles its digits, so the step after one this small, as a share of the value, is rounding.
    private const double Settled = 1e-9;

    // Where a definition is tried when its own start leads nowhere.
    private static readonly double[] OtherStarts = [1, 100, 400, 1e4, 0.01, -1];
    private readonly PlanCache _plans;
    private readonly Plant _plant;
    private readonly List<Slope>?[] _slopes;
    private readonly List<Slope> _partials = [];
    private readonly SparseVector _sum;
    private readonly double[] _point, _scratch;
    private HeldPhases? _held;

    public Derivation(PlanCache plans)
    {
        _plans = plans;
        _plant = plans.Plant;
        _sum = new(_plant.Count);
        _point = new double[_plant.Count + _plant.AllOutputs.Length];
        _scratch = new double[_plant.Relations.Select(equation => equation.ScratchLength).DefaultIfEmpty().Max()];
        _slopes = new List<Slope>?[_point.Length];
        Quantities =
        [
            .. _plant.Definitions.Select(each => each.Variable),
            .. Enumerable.Range(_plant.Count, _plant.AllOutputs.Length),
        ];
        Array.ForEach(Quantities, quantity => _slopes[quantity] = []);
    }

    /// <summary>The defined variables, then the outputs.</summary>
    public int[] Quantities { get; }

    /// <summary>Whether the last run put a defined variable beyond its bounds, and so gave it no value.</summary>
    public bool BreaksBound { get; private set; }

    public bool IsDerived(int quantity) => _slopes[quantity] is not null;

    public ReadOnlySpan<Slope> Slopes(int quantity) => CollectionsMarshal.AsSpan(_slopes[quantity]);

    /// <summary>
    /// Fills in the defined variables and the outputs. What has no value, or is not determined, is NaN.
    /// </summary>
    /// <param name="lane">The solution.</param>
    /// <param name="values">Its values, and then room for the outputs.</param>
    public void Run(Lane lane, Span<double> values)
    {
        values.CopyTo(_point);
        _held = lane.Iteration.Phases;
        BreaksBound = false;

        // A sum or a ratio of unobservable variables may be determined, and then any solution gives it.
        foreach (int j in lane.Plan.Unobservable)
        {
            if (j < _plant.Count)
            {
                _point[j] = IsDerived(j) ? double.NaN : lane.Estimate(j);
            }
        }

        foreach ((int variable, Equation equation) in _plant.Definitions)
        {
            Solve(equation, variable);
            Chain(variable, -1 / Partial(variable));
        }

        for (int k = 0; k < _plant.AllOutputs.Length; k++)
        {
            _point[_plant.Count + k] = Linearise(_plant.AllOutputs[k]);
            Chain(_plant.Count + k, 1);
        }

        foreach (int quantity in Quantities)
        {
            double value = _point[quantity];
            bool isKnown = double.IsFinite(value) && lane.Solver.Uncertainty.Determines(lane, Slopes(quantity));
            bool isBeyond = isKnown && quantity < _plant.Count
                && (value < _plant.AllVariables[quantity].Min || value > _plant.AllVariables[quantity].Max);
            BreaksBound |= isBeyond;
            values[quantity] = isKnown && !isBeyond ? value : double.NaN;
        }
    }

    /// <summary>Leaves the variable at a root of the equation, or at NaN, and the partials as they are there.</summary>
    private void Solve(Equation equation, int variable)
    {
        PlantVariable facts = _plant.AllVariables[variable];
        bool isSolved = facts.Start is double start && Newton(equation, variable, start);
        for (int k = 0; !isSolved && k < OtherStarts.Length; k++)
        {
            isSolved = Newton(equation, variable, Math.Clamp(OtherStarts[k], facts.Min, facts.Max));
        }

        _point[variable] = isSolved ? _point[variable] : double.NaN;
    }

    /// <summary>A step that leaves the domain, or crosses a jump to a larger imbalance, is halved.</summary>
    private bool Newton(Equation equation, int variable, double start)
    {
        _point[variable] = start;
        double imbalance = Linearise(equation);
        for (int steps = 0; steps < MostSteps; steps++)
        {
            double from = _point[variable], before = Math.Abs(imbalance), step = -imbalance / Partial(variable);
            if (!double.IsFinite(step) || Math.Abs(step) <= Settled * Math.Abs(from))
            {
                _point[variable] += step;
                return double.IsFinite(step);
            }

            for (int halvings = 0; !(Math.Abs(imbalance) < before); halvings++, step /= 2)
            {
                _point[variable] = from + step;
                imbalance = Linearise(equation);
                if (halvings == MostHalvings)
                {
                    // At a root of zero the steps never become a small share of the value.
                    return Math.Abs(double.ScaleB(step, halvings)) <= Settled * Math.Abs(start);
                }
            }
        }

        return false;
    }

    /// <summary>Returns the left-hand side, and lists its partial derivatives.</summary>
    private double Linearise(Equation equation)
    {
        double value =
            equation.Constant + equation.Differentiate(_point, _scratch, _plans.Layout.Water.View(equation, _held));
        _partials.Clear();
        for (int k = 0; k < equation.Inputs.Length; k++)
        {
            _partials.Add(new(equation.Inputs[k], _scratch[k]));
        }

        // Only the balance of a node has products of variables, and that is never a definition.
        foreach (Term term in equation.Terms)
        {
            value += term.Coefficient * _point[term.Variable];
            _partials.Add(new(term.Variable, term.Coefficient));
        }

        return value;
    }

    private double Partial(int variable)
    {
        double sum = 0;
        foreach (Slope partial in _partials)
        {
            sum += partial.Variable == variable ? partial.Value : 0;
        }

        return sum;
    }

    /// <summary>Turns the partials, times a factor, into a quantity's slopes by the solved variables.</summary>
    private void Chain(int quantity, double factor)
    {
        _sum.Clear();
        foreach ((int variable, double partial) in _partials)
        {
            if (!IsDerived(variable))
            {
                _sum.Add(variable, factor * partial);
            }
            else if (variable != quantity)
            {
                foreach (Slope inner in Slopes(variable))
                {
                    _sum.Add(inner.Variable, factor * partial * inner.Value);
                }
            }
        }

        List<Slope> slopes = _slopes[quantity]!;
        slopes.Clear();
        foreach (int variable in _sum.Indices)
        {
            slopes.Add(new(variable, _sum[variable]));
        }
    }
}
