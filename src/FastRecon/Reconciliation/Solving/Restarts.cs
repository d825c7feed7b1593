namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Other starts for a nonlinear snapshot whose least squares went wrong. A variable without a reading starts at a
/// guess, which can be out by powers of ten, and the shared plan can be wrong far from the point at which it was made.
/// </summary>
internal static class Restarts
{
    private static readonly double[] Factors = [1, 0.1, 0.01, 1e-3, 10];

    /// <summary>
    /// Whether a first solve diverged, or fits so badly beside a missing reading that it may be a local minimum.
    /// </summary>
    public static bool MayHelp(Lane lane, bool isSolved, Thresholds thresholds) => !lane.Solver.Plans.Plant.IsLinear
        && (!isSolved
            || (!lane.Missing.IsEmpty
                && lane.ChiSquare > thresholds.Leftover(Math.Max(1, lane.Plan.DegreesOfFreedom))));

    /// <summary>Leaves the solver's lane at the best solution. False when there is none.</summary>
    public static bool Solve(Solver solver, ReadOnlySpan<double> readings, Thresholds thresholds)
    {
        Lane lane = solver.Load(readings);
        double[] guess = [.. lane.Iteration.Point], best = [];
        double least = double.PositiveInfinity;
        foreach (double factor in Factors)
        {
            bool isSolved = ConvergeFrom(
                solver,
                readings,
                [.. guess.Select((x, j) => double.IsNaN(lane.Readings[j]) ? factor * x : x)],
                Accuracy.Rough);
            if (isSolved && lane.ChiSquare < least - 1)
            {
                best = [.. guess.Select((_, j) => lane.Estimate(j))];
                least = lane.ChiSquare;
            }

            if (isSolved && lane.ChiSquare <= thresholds.Leftover(Math.Max(1, lane.Plan.DegreesOfFreedom)))
            {
                break;
            }
        }

        if (best.Length > 0 && ConvergeFrom(solver, readings, best, Accuracy.Exact))
        {
            return true;
        }

        solver.Load(readings);
        return solver.Converge();
    }

    private static bool ConvergeFrom(Solver solver, ReadOnlySpan<double> readings, double[] start, Accuracy accuracy)
    {
        solver.Load(readings).Iteration.Resume(start);
        if (solver.Lanes[0].Iteration.IsDefined)
        {
            solver.Tailor();
        }

        return solver.Converge(accuracy);
    }
}
