using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// Values with no coincidences that satisfy the equations. Nonlinear equations that repeat each other, such as a
/// splitter's, show it only where they hold.
/// </summary>
internal static class GenericPoint
{
    // A step of this share of the guess has settled. It is also the sigma of a guess of zero.
    private const double Settled = 1e-9;

    // Newton's method needs a handful of steps if there is a solution nearby.
    private const int MostSteps = 30;

    public static double[] Of(PlanCache plans)
    {
        double[] guess = [.. plans.Plant.AllVariables.Select(Guess)], point = [.. guess];
        if (plans.Plant.IsLinear)
        {
            return guess;
        }

        // Newton's method with the least change at each step.
        Solver solver = new(plans);
        Lane lane = solver.Lanes[0];
        for (int step = 0; step < MostSteps && point.All(double.IsFinite); step++)
        {
            lane.Assume(point, [.. guess.Select(value => Math.Abs(value) + Settled)]);
            solver.Tailor();
            solver.Step();
            double[] before = point;
            point = [.. guess.Select((_, j) => lane.Estimate(j))];
            if (guess.Index().All(at => Math.Abs(point[at.Index] - before[at.Index]) <= Settled * Math.Abs(at.Item)))
            {
                return point;
            }
        }

        return guess;
    }

    private static double Guess(PlantVariable variable, int position)
    {
        double chance = Scramble.Uniform(position);
        double value = variable.Start is double start and not 0 ? start * (0.95 + (0.1 * chance)) : 1 + chance;
        return value >= variable.Min && value <= variable.Max ? value
            : double.IsFinite(variable.Max - variable.Min)
                ? double.Lerp(variable.Min, variable.Max, 0.3 + (0.4 * chance))
            : value < variable.Min ? variable.Min + (chance * (1 + Math.Abs(variable.Min)))
            : variable.Max - (chance * (1 + Math.Abs(variable.Max)));
    }
}
