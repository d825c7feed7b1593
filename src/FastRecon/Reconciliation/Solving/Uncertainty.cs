using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>The derivative of some quantity by one variable.</summary>
internal readonly record struct Slope(int Variable, double Value);

/// <summary>
/// The standard deviations of a lane's estimates. Most follow from the selected inverse. An unmeasured or correlated
/// variable is a sum cᵀx̂ of measured ones, with variance cᵀVc − ‖L⁻¹BVc‖², and that solve touches one path of the
/// elimination tree.
/// </summary>
internal sealed class Uncertainty(PlanCache plans)
{
    // A difference of variances smaller than this share has lost too many digits.
    private const double Cancelled = 1e-5;

    // The weights that cancel on an undetermined variable leave the iteration's tolerance, far below this share.
    private const double Undetermined = 1e-6;
    private readonly SparseVector _sizes = new(plans.Plant.Count);
    private readonly SparseVector _weights = new(plans.Plant.Count);
    private readonly SparseVector _spread = new(plans.Plant.Count);
    private readonly SparseVector _rows = new(plans.Plant.AllEquations.Length);
    private readonly PriorityQueue<int, int> _queue = new();
    private readonly double[] _dense = new double[plans.Plant.AllEquations.Length];
    private readonly double[] _column = new double[plans.Plant.Count];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Deviations(Lane lane, Span<double> deviations)
    {
        VariableClass[] classes = lane.Plan.Classes;
        for (int j = 0; j < deviations.Length; j++)
        {
            double before = lane.Variance(j), after = before - (before * before * lane.Curvature(j));
            deviations[j] = classes[j] == VariableClass.Unobservable ? double.NaN
                : Math.Sqrt(
                    classes[j] != VariableClass.Observable && plans.Partners[j].Count == 0 && after > Cancelled * before
                        ? after
                        : Variance(lane, [new(j, 1)]));
        }
    }

    /// <summary>Bᵀ(BVBᵀ)⁻¹B·x, for the sparse x given.</summary>
    public void Multiply(Lane lane, ReadOnlySpan<int> variables, ReadOnlySpan<double> values, Span<double> product)
    {
        _spread.Clear();
        for (int k = 0; k < variables.Length; k++)
        {
            _spread.Add(variables[k], values[k]);
        }

        Forward(lane);
        Backward(lane, product);
    }

    /// <summary>The variance of a reading's least-squares adjustment: an entry of V·Bᵀ(BVBᵀ)⁻¹B·V.</summary>
    public double OfAdjustment(Lane lane, int variable)
    {
        Express(lane, [new(variable, 1)]);
        Spread(lane);
        return Forward(lane);
    }

    /// <summary>
    /// Whether the readings determine a sum of variables, as they may where they do not determine its terms.
    /// </summary>
    public bool Determines(Lane lane, ReadOnlySpan<Slope> sum)
    {
        _sizes.Clear();
        Express(lane, sum, _sizes);
        bool isDetermined = true;
        foreach (int j in _weights.Indices)
        {
            bool isFree = !lane.Plan.IsMeasured(j) && lane.Plan.DeductionOf[j] < 0;
            isDetermined &= !isFree || Math.Abs(_weights[j]) <= Undetermined * _sizes[j];
        }

        return isDetermined;
    }

    /// <summary>The weights a that the estimate of a sum of variables puts on the readings, and Va.</summary>
    public void Weigh(Lane lane, ReadOnlySpan<Slope> sum, Span<double> weights, Span<double> spread)
    {
        Express(lane, sum);
        Spread(lane);
        Forward(lane);
        WeighReadings(lane);
        Spread(lane);
        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = lane.Plan.IsMeasured(j) ? _weights[j] : 0;
            spread[j] = _spread[j];
        }
    }

    /// <summary>The variance of the estimate of a sum of variables.</summary>
    public double Variance(Lane lane, ReadOnlySpan<Slope> sum)
    {
        Express(lane, sum);
        double before = Spread(lane), after = before - Forward(lane);
        if (after > Cancelled * before || before == 0)
        {
            return after;
        }

        // The estimate's own weights on the readings give the same variance as a sum of squares.
        WeighReadings(lane);
        return Math.Max(0, Spread(lane));
    }

    /// <summary>After <see cref="Forward"/>, turns weights on the estimates into weights on the readings.</summary>
    private void WeighReadings(Lane lane)
    {
        Backward(lane, _column);
        foreach (int j in lane.Plan.Redundant)
        {
            _weights.Add(j, -_column[j]);
        }
    }

    /// <summary>Writes a sum as weights on the measured ones, by substituting deductions in their order.</summary>
    private void Express(Lane lane, ReadOnlySpan<Slope> sum, SparseVector? sizes = null)
    {
        Plan plan = lane.Plan;
        _weights.Clear();
        foreach (Slope term in sum)
        {
            Include(term.Variable, term.Value);
        }

        while (_queue.TryDequeue(out int unmeasured, out int order))
        {
            Deduction deduction = plan.Deductions[order];
            double times = -_weights[unmeasured] / lane[deduction.Pivot];
            foreach (Entry other in deduction.Others)
            {
                Include(other.Index, times * lane[other.Slot]);
            }
        }

        void Include(int j, double weight)
        {
            sizes?.Add(j, Math.Abs(weight));
            if (_weights.Add(j, weight) && plan.DeductionOf[j] >= 0)
            {
                _queue.Enqueue(j, plan.DeductionOf[j]);
            }
        }
    }

    /// <summary>Forms Vc and returns cᵀVc. Unmeasured variables have no variance, and so drop out.</summary>
    private double Spread(Lane lane)
    {
        double variance = 0;
        _spread.Clear();
        foreach (int j in _weights.Indices)
        {
            _spread.Add(j, lane.Variance(j) * _weights[j]);
            foreach (Entry partner in plans.Partners[j])
            {
                _spread.Add(partner.Index, lane[partner.Slot] * _weights[j]);
            }
        }

        foreach (int j in _weights.Indices)
        {
            variance += _weights[j] * _spread[j];
        }

        return variance;
    }

    /// <summary>Solves L·z = B·spread and returns zᵀD⁻¹z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Forward(Lane lane)
    {
        FactorPattern pattern = lane.Plan.Pattern;
        int factor = lane.Plan.Slots.Factor;
        _rows.Clear();
        foreach (int j in _spread.Indices)
        {
            foreach (Entry entry in lane.Plan.Columns[j])
            {
                bool isNew = _rows.Add(entry.Index, lane[entry.Slot] * _spread[j]);
                for (int i = entry.Index; isNew && pattern.Starts[i] + 1 < pattern.Starts[i + 1];)
                {
                    isNew = _rows.Add(i = pattern.Rows[pattern.Starts[i] + 1], 0);
                }
            }
        }

        double sum = 0;
        _rows.Indices.Sort();
        foreach (int i in _rows.Indices)
        {
            double z = _rows[i];
            sum += z * z * lane[factor + pattern.Starts[i]];
            for (int p = pattern.Starts[i] + 1; p < pattern.Starts[i + 1]; p++)
            {
                _rows[pattern.Rows[p]] -= lane[factor + p] * z;
            }
        }

        return sum;
    }

    /// <summary>Finishes the solve that <see cref="Forward"/> began, and multiplies by Bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(Lane lane, Span<double> product)
    {
        FactorPattern pattern = lane.Plan.Pattern;
        int factor = lane.Plan.Slots.Factor;
        for (int i = pattern.Order - 1; i >= 0; i--)
        {
            _dense[i] = _rows[i] * lane[factor + pattern.Starts[i]];
            for (int p = pattern.Starts[i] + 1; p < pattern.Starts[i + 1]; p++)
            {
                _dense[i] -= lane[factor + p] * _dense[pattern.Rows[p]];
            }
        }

        for (int j = 0; j < product.Length; j++)
        {
            product[j] = 0;
            foreach (Entry entry in lane.Plan.Columns[j])
            {
                product[j] += lane[entry.Slot] * _dense[entry.Index];
            }
        }
    }
}
