using FastRecon.Reconciliation.Searches;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Turns a search's verdict into the final solution: within the bounds, and reviewed if it cannot stand.
/// </summary>
internal sealed class Appeal(PlanCache plans, Thresholds thresholds, bool reviews)
{
    // So many times the limit of χ² is no bad luck: the search has lost its way.
    private const double FarOff = 10;

    // An estimate is its reading minus an adjustment, and so loses the digits by which the reading is larger.
    private const double Huge = 1e6;
    private readonly Bounds _bounds = new(plans);
    private Review? _review;
    private DeadMeters? _deadMeters;

    /// <summary>Returns the solution, and changes the verdict to go with it.</summary>
    public Solution Hear(ReadOnlySpan<double> readings, Lane solved, Verdict verdict)
    {
        Solution solution = verdict.IsSolved ? _bounds.Settle(solved, thresholds) : new(solved, null);
        verdict.IsFarOff = verdict.IsUnexplained
            && solved.ChiSquare > FarOff * thresholds.Leftover(solved.Plan.DegreesOfFreedom);
        if (reviews && CannotStand(solution, verdict))
        {
            _review ??= new(plans, thresholds);
            solution = _review.Run([.. readings], verdict) ?? solution;
        }

        if (solution.Final is not null && !plans.HasFixedMatrix
            && verdict is { Suspects.Count: > 0, HasTooManySuspects: false })
        {
            _deadMeters ??= new(plans, thresholds);
            solution = _deadMeters.Run(readings, solution.Free, verdict) ?? solution;
        }

        if (solution.IsInConflict)
        {
            verdict.IsUnexplained = true;
            verdict.Suspects.Clear();
        }

        return solution;
    }

    private bool CannotStand(in Solution solution, Verdict verdict) =>
        solution.Final is null
        || solution.IsInConflict
        || HasHugeSuspect(solution.Free, verdict)
        || (verdict.IsLost && !plans.HasFixedMatrix);

    private bool HasHugeSuspect(Lane lane, Verdict verdict)
    {
        foreach (int j in verdict.Suspects)
        {
            double size = Math.Abs(lane.Estimate(j)) + (plans.HasFixedMatrix ? lane.Sigmas[j] : 0);
            if (Math.Abs(lane.Readings[j]) > Huge * size)
            {
                return true;
            }
        }

        return false;
    }
}
