using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>Whether a plan that was made on a sample of numbers also serves a lane's own.</summary>
internal static class PlanChecks
{
    // A pivot this much smaller than the rest of its row would leave a deduced value five digits.
    private const double LeastPivot = 1e-11;

    public static bool PivotsHold(this Lane lane)
    {
        foreach (Deduction deduction in lane.Plan.Deductions)
        {
            double pivot = Math.Abs(lane[deduction.Pivot]);
            foreach (Entry other in deduction.Others)
            {
                if (!(pivot > LeastPivot * Math.Abs(lane[other.Slot])))
                {
                    return false;
                }
            }
        }

        return true;
    }

    public static bool AssumptionsHold(this Lane lane)
    {
        foreach ((int slot, int reference, double share) in lane.Plan.Assumptions)
        {
            if (!(Math.Abs(lane[slot]) <= share * Math.Abs(lane[reference])))
            {
                return false;
            }
        }

        return true;
    }
}
