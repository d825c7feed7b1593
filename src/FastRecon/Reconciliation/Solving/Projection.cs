using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.Reconciliation.Searches;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Least squares on a linear plant with fixed sigmas: one factor, and so one projection, serves every snapshot with the
/// same gaps. Whatever the method, it also settles the snapshots that give no cause for a search.
/// </summary>
internal sealed class Projection(Solver solver, Estimator[] estimators, ResultWriter writer, Thresholds thresholds)
{
    private readonly PlanCache _plans = solver.Plans;
    private readonly Layout _layout = solver.Plans.Layout;
    private readonly bool _searches = thresholds.Options.Method != ReconcileMethod.Wls;

    /// <summary>
    /// Writes the results that it can, moves the other rows to the front, and returns their number. The rows ascend.
    /// </summary>
    [MethodImpl(SimdMath.Hot)]
    public int Run(in Batch batch, Span<int> rows)
    {
        if (!Factor(batch.Readings(rows[0])))
        {
            return rows.Length;
        }

        Plan plan = solver.Plan;
        Lane[] lanes = solver.Lanes;
        int left = 0;
        double limit = thresholds.Global(plan.DegreesOfFreedom), leftover = thresholds.Leftover(plan.DegreesOfFreedom);
        double quietShare = thresholds.Options.Method == ReconcileMethod.Robust
            ? thresholds.Penalty(plan)
            : thresholds.Measurement(plan);
        bool isAlwaysPlain = lanes[0].Missing.IsEmpty && _plans.Bounded.Length == 0;
        bool hasDetails = plan.Unobservable.Length > 0
            || !batch.Estimates.Adjustments.IsEmpty
            || !batch.Estimates.Statistics.IsEmpty
            || !batch.Estimates.Weights.IsEmpty;
        for (int first = 0; first < rows.Length; first += lanes.Length)
        {
            ReadOnlySpan<int> group = rows.Slice(first, Math.Min(lanes.Length, rows.Length - first));
            Project(batch, group);
            ReadOnlySpan<double> chiSquares = solver.Memory.Slots(_layout.ChiSquare, 1);
            for (int k = 0; k < group.Length; k++)
            {
                int row = group[k];
                double chiSquare = chiSquares[k] < 0 ? 0 : chiSquares[k];
                bool isPlain = isAlwaysPlain || IsPlain(lanes[k], batch.Readings(row));
                bool isQuiet = _searches
                    ? chiSquare <= leftover
                        && (chiSquare <= quietShare || lanes[k].Share(lanes[k].Worst()) <= quietShare)
                    : chiSquare <= limit;
                if (isPlain && isQuiet)
                {
                    batch.Findings.Set(row, RowStatus.Ok, chiSquare / limit);
                    batch.SetGlobalTest(row, chiSquare, plan.DegreesOfFreedom);
                    if (hasDetails)
                    {
                        WriteDetails(batch, row, lanes[k]);
                    }
                }
                else if (isPlain && !_searches && double.IsFinite(chiSquare))
                {
                    writer.WriteTests(batch, row, lanes[k], estimators[k].Verdict);
                    estimators[k].Next(isSolved: true);
                    WriteDetails(batch, row, lanes[k]);
                    writer.WriteFinding(batch, row, new(lanes[k], lanes[k]), estimators[k].Verdict);
                }
                else
                {
                    rows[left++] = row;
                }
            }
        }

        return left;
    }

    /// <summary>
    /// Puts the factor for a snapshot's gaps into every lane. False when there is nothing to project, or the factor is
    /// too delicate.
    /// </summary>
    private bool Factor(ReadOnlySpan<double> readings)
    {
        foreach (Lane lane in solver.Lanes)
        {
            lane.Load(readings);
        }

        solver.Step();
        if (solver.Plan.DegreesOfFreedom == 0
            || solver.Lanes[0].Iteration.Advance(isTailored: false) == Progress.NeedsOwnPlan)
        {
            return false;
        }

        if (solver.Plan.FixedDeviations is null)
        {
            double[] deviations = new double[_plans.Plant.Count];
            solver.Uncertainty.Deviations(solver.Lanes[0], deviations);
            solver.Plan.FixedDeviations = deviations;
        }

        return true;
    }

    /// <summary>
    /// Solves a row in each lane and writes the values and deviations, which a search may yet overwrite. Adjacent rows
    /// move as one block.
    /// </summary>
    [MethodImpl(SimdMath.Hot)]
    private void Project(in Batch batch, ReadOnlySpan<int> rows)
    {
        int n = _plans.Plant.Count, block = rows[^1] - rows[0] == rows.Length - 1 ? rows.Length : 1;
        for (int k = 0; k < rows.Length; k += block)
        {
            solver.Memory.Write(_layout.Readings, n, k, batch.Readings(rows[k], block));
        }

        Prefetch.After(batch.RowOf(batch.Estimates.Values, rows[^1]), rows.Length);
        Prefetch.After(batch.RowOf(batch.Estimates.Deviations, rows[^1]), rows.Length);
        solver.Project();
        for (int k = 0; k < rows.Length; k += block)
        {
            solver.Memory.Read(_layout.Estimates, n, k, batch.RowOf(batch.Estimates.Values, rows[k], block));
        }

        for (int k = 0; k < rows.Length && !batch.Estimates.Deviations.IsEmpty; k++)
        {
            solver.Plan.FixedDeviations.CopyTo(batch.RowOf(batch.Estimates.Deviations, rows[k]));
        }
    }

    /// <summary>Whether the gaps are true gaps, not failure codes, and the estimates are within their bounds.</summary>
    private bool IsPlain(Lane lane, ReadOnlySpan<double> readings)
    {
        foreach (int j in lane.Missing)
        {
            if (!double.IsNaN(readings[j]))
            {
                return false;
            }
        }

        foreach (int j in _plans.Bounded)
        {
            if (lane.Estimate(j) < _plans.Plant.AllVariables[j].Min
                || lane.Estimate(j) > _plans.Plant.AllVariables[j].Max)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(SimdMath.Hot)]
    private void WriteDetails(in Batch batch, int row, Lane lane)
    {
        Span<double> values = batch.RowOf(batch.Estimates.Values, row);
        Span<double> adjustments = batch.RowOf(batch.Estimates.Adjustments, row);
        foreach (int j in values.IsEmpty ? [] : lane.Plan.Unobservable)
        {
            values[j] = double.NaN;
        }

        for (int j = 0; j < adjustments.Length; j++)
        {
            adjustments[j] = lane.Plan.IsMeasured(j) ? lane.Estimate(j) - lane[_layout.Readings + j] : double.NaN;
        }

        Span<double> weights = batch.RowOf(batch.Estimates.Weights, row);
        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = lane.Plan.IsMeasured(j) ? 1 : double.NaN;
        }

        ResultWriter.WriteStatistics(lane, batch.RowOf(batch.Estimates.Statistics, row));
    }
}
