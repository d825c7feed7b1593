using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Least squares on a linear plant with fixed sigmas: one factor, and so one projection, serves every snapshot with the same
/// gaps. Whatever the method, it also settles the snapshots that give no cause for a search.
/// </summary>
internal sealed class Projection(Solver solver, Thresholds thresholds)
{
    private readonly PlanCache _plans = solver.Plans;
    private readonly Layout _layout = solver.Plans.Layout;

    /// <summary>Writes the results that it can, moves the other rows to the front, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Run(in Batch batch, Span<int> rows)
    {
        Plan plan = solver.Plan;
        Lane[] lanes = solver.Lanes;
        foreach (Lane lane in lanes)
        {
            lane.Load(batch.Readings(rows[0]));
        }

        solver.Step();
        if (plan.DegreesOfFreedom == 0 || lanes[0].Iteration.Advance(isTailored: false) == Progress.NeedsOwnPlan)
        {
            return rows.Length;
        }

        if (plan.FixedDeviations is null)
        {
            double[] deviations = new double[_plans.Plant.Count];
            solver.Uncertainty.Deviations(lanes[0], deviations);
            plan.FixedDeviations = deviations;
        }

        int left = 0;
        double limit = thresholds.Global(plan.DegreesOfFreedom), quiet = QuietShare(plan);
        double mostChiSquare = thresholds.Options.Method == ReconcileMethod.Wls ? limit : thresholds.Leftover(plan.DegreesOfFreedom);
        for (int first = 0; first < rows.Length; first += lanes.Length)
        {
            ReadOnlySpan<int> group = rows.Slice(first, Math.Min(lanes.Length, rows.Length - first));
            Gather(batch, group, solver.Memory);
            solver.Project();
            for (int k = 0; k < group.Length; k++)
            {
                Lane lane = lanes[k];
                bool isQuiet = lane.ChiSquare <= mostChiSquare && (lane.ChiSquare <= quiet || lane.Share(lane.Worst()) <= quiet);
                if (isQuiet && IsPlain(lane, batch.Readings(group[k])))
                {
                    Write(batch, group[k], lane, k, limit);
                }
                else
                {
                    rows[left++] = group[k];
                }
            }
        }

        return left;
    }

    /// <summary>The squared measurement test below which the method returns least squares.</summary>
    private double QuietShare(Plan plan) => thresholds.Options.Method switch
    {
        ReconcileMethod.Wls => double.PositiveInfinity,
        ReconcileMethod.Robust => thresholds.Penalty(plan),
        _ => thresholds.Measurement(plan),
    };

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
            if (lane.Estimate(j) < _plans.Plant.AllVariables[j].Min || lane.Estimate(j) > _plans.Plant.AllVariables[j].Max)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(in Batch batch, ReadOnlySpan<int> rows, LaneMemory memory)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            memory.Write(_layout.Readings, k, batch.Readings(rows[k]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(in Batch batch, int row, Lane lane, int index, double limit)
    {
        Plan plan = lane.Plan;
        Estimates wanted = batch.Estimates;
        batch.Findings.Set(row, RowStatus.Ok, lane.ChiSquare / limit);
        batch.SetGlobalTest(row, lane.ChiSquare, plan.DegreesOfFreedom);
        if (!wanted.Values.IsEmpty)
        {
            Span<double> values = batch.RowOf(wanted.Values, row);
            solver.Memory.Read(_layout.Estimates, index, values);
            foreach (int j in plan.Unobservable)
            {
                values[j] = double.NaN;
            }
        }

        if (!wanted.Deviations.IsEmpty)
        {
            plan.FixedDeviations.CopyTo(batch.RowOf(wanted.Deviations, row));
        }

        Span<double> adjustments = batch.RowOf(wanted.Adjustments, row);
        for (int j = 0; j < adjustments.Length; j++)
        {
            adjustments[j] = plan.IsMeasured(j) ? lane.Estimate(j) - lane[_layout.Readings + j] : double.NaN;
        }

        ResultWriter.WriteStatistics(lane, batch.RowOf(wanted.Statistics, row));
    }
}
