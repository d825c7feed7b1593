using System.Runtime.CompilerServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// An M-estimator by iteratively reweighted least squares (Ragot and Maquin 2005; Ragot 2021, section 3.2).
/// </summary>
internal sealed class Reweighting(Lane lane, Thresholds thresholds, Loss loss, Loss? assayLoss = null)
    : Estimator(lane, thresholds)
{
    // Twins that share an error evenly end this close, and the first is blamed.
    private const double EvenShare = 1e-6;

    // Reweighting creeps when a reading sits between the two widths. It has settled when no variance moves by this
    // share.
    private const int MostSteps = 2000;
    private const double Tolerance = 1e-5;

    /// <summary>Divides each variance by the weight of its adjustment. Returns the largest relative change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Reweight(Lane lane, Loss loss, Loss? assayLoss = null)
    {
        double change = 0;
        foreach (int j in lane.Plan.Redundant)
        {
            Loss own = assayLoss is not null && lane.Solver.Plans.Plant.IsAssay(j) ? assayLoss : loss;
            double sigma = lane.Sigmas[j], variance = sigma * sigma / own.Weight(Adjustment(lane, j));
            if (double.IsFinite(variance))
            {
                change = double.MaxNative(change, Math.Abs((variance / lane.Variance(j)) - 1));
                lane.Variance(j) = variance;
            }
        }

        return change;
    }

    /// <summary>In sigmas.</summary>
    public static double Adjustment(Lane lane, int variable) =>
        (lane.Estimate(variable) - lane.Readings[variable]) / lane.Sigmas[variable];

    protected override IEnumerator<Request> Steps()
    {
        while (true)
        {
            Verdict.Clear();
            int steps = 0;
            for (; steps < MostSteps && Reweight(Lane, loss, assayLoss) > Tolerance * (1 + (steps / 10)); steps++)
            {
                yield return Request.Rough;
            }

            yield return Request.Exact;
            Verdict.IsSolved &= steps < MostSteps;
            Blame();
            yield return Request.Done;
        }
    }

    // The iteration may share one fault between meters that look the same.
    private bool HasWorseTwin(int j)
    {
        foreach (int twin in Lane.Plan.Twins[j])
        {
            bool isLarger = Math.Abs(Adjustment(Lane, twin)) > Math.Abs(Adjustment(Lane, j)) * (1 + EvenShare);
            if (twin != j && (isLarger || Verdict.Suspects.Contains(twin)))
            {
                return true;
            }
        }

        return false;
    }

    private void Blame()
    {
        double limit = Math.Sqrt(Thresholds.Measurement(Lane.Plan));
        foreach (int j in Lane.Plan.Redundant)
        {
            if (Math.Abs(Adjustment(Lane, j)) > limit && !HasWorseTwin(j))
            {
                Verdict.Suspects.Add(j);
            }
        }

        Verdict.AddTwins(Lane.Plan);
        Verdict.IsUnexplained = LeavesTooMuch;
    }
}
