using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// Isolation by signature (Ragot 2021, section 3.4.3). A meter's signature is the set of redundancy equations that it
/// is in, and that of several meters is the union. Meters are added while that gets no further from the equations that
/// fail their test.
/// </summary>
internal sealed class SignatureMatch(Solver solver, Thresholds thresholds)
{
    private readonly bool[] _fails = new bool[solver.Plans.Plant.AllEquations.Length];
    private readonly bool[] _isCovered = new bool[solver.Plans.Plant.AllEquations.Length];

    public void Match(ReadOnlySpan<double> readings, List<int> suspects)
    {
        // One step from the readings gives their residuals.
        Lane lane = solver.Load(readings);
        solver.Step();
        Plan plan = lane.Plan;
        for (int i = 0; i < plan.DegreesOfFreedom; i++)
        {
            Redundancy equation = plan.Redundancies[i];
            double limit = thresholds.Each(plan.DegreesOfFreedom) * Variance(lane, equation);
            _fails[i] = Math.Pow(lane[equation.Residual], 2) > limit;
            _isCovered[i] = false;
        }

        while (Nearest(lane) is >= 0 and int meter)
        {
            suspects.Add(meter);
            foreach (Entry entry in plan.Columns[meter])
            {
                _isCovered[entry.Index] = true;
            }
        }
    }

    private static double Variance(Lane lane, Redundancy equation)
    {
        double variance = 0;
        foreach (Entry entry in equation.Entries)
        {
            variance += Math.Pow(lane[entry.Slot] * lane.Sigmas[entry.Index], 2);
            foreach (Entry partner in lane.Solver.Plans.Partners[entry.Index])
            {
                foreach (Entry other in equation.Entries)
                {
                    variance += other.Index == partner.Index
                        ? lane[entry.Slot] * lane[partner.Slot] * lane[other.Slot]
                        : 0;
                }
            }
        }

        return variance;
    }

    /// <summary>
    /// The meter that explains a failure and shortens the Hamming distance most, or -1. The measurement test settles a
    /// tie.
    /// </summary>
    private int Nearest(Lane lane)
    {
        int nearest = -1;
        int most = 0;
        foreach (int j in lane.Plan.Redundant)
        {
            int gain = 0;
            bool covers = false;
            foreach (Entry entry in lane.Plan.Columns[j])
            {
                gain += _isCovered[entry.Index] ? 0 : _fails[entry.Index] ? 1 : -1;
                covers |= _fails[entry.Index] && !_isCovered[entry.Index];
            }

            bool isNearer = gain > most
                || (gain == most && (nearest < 0 || lane.Share(j) > lane.Share(nearest) * (1 + Ranking.Rounding)));
            (nearest, most) = covers && isNearer ? (j, gain) : (nearest, most);
        }

        return nearest;
    }
}
