using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Keeps estimates within their bounds, by an active set. Each bounded variable equals a slack variable. That is unmeasured
/// while the bound is idle and an all but exact reading of the bound while it is active, and then its gradient is the multiplier.
/// </summary>
internal sealed class Bounds(PlanCache plans)
{
    private const int BoldRounds = 6, MostEffort = 4000;
    private const double Stiffness = 1e-7;
    private readonly PlantVariable[] _variables = plans.Plant.AllVariables;
    private Solver? _solver;

    public static Plant WithSlack(Plant plant, int[] bounded) => new(
        [.. plant.AllVariables, .. bounded.Select(j => new PlantVariable(plant.AllVariables[j].Name))],
        [.. plant.AllEquations, .. bounded.Select((j, k) => new Equation("bound", [new(1, j), new(-1, plant.Count + k)]))],
        plant.Correlations);

    /// <inheritdoc cref="Solver.Effort"/>
    public long Effort => _solver?.Effort ?? 0;

    /// <summary>Returns the lane itself if it is within bounds, else one that was solved again within them, or null if none is.</summary>
    public Lane? Enforce(Lane lane)
    {
        foreach (int j in plans.Bounded)
        {
            if (Excess(lane, j) != 0)
            {
                return Solve(lane);
            }
        }

        return lane;
    }

    /// <summary>The variables that are beyond their bounds, if all of them are so by under so many deviations. Otherwise null.</summary>
    public int[]? WithinNoise(Lane lane, double deviations)
    {
        double[] noise = new double[_variables.Length];
        lane.Solver.Uncertainty.Deviations(lane, noise);
        int[] beyond = [.. plans.Bounded.Where(j => Excess(lane, j) != 0)];
        return beyond.All(j => Math.Abs(Excess(lane, j)) < deviations * noise[j]) ? beyond : null;
    }

    /// <summary>How far an estimate is above its max, or below its min. Rounding does not count.</summary>
    private double Excess(Lane lane, int j)
    {
        double estimate = lane.Estimate(j), excess = estimate - Math.Clamp(estimate, _variables[j].Min, _variables[j].Max);
        return lane.Plan.Classes[j] != VariableClass.Unobservable && Math.Abs(excess) > 1e-13 * (Math.Abs(estimate) + lane.Sigmas[j]) ? excess : 0;
    }

    private Lane? Solve(Lane free)
    {
        int n = _variables.Length;
        int[] bounded = plans.Bounded;
        Lane lane = (_solver ??= new(plans.WithSlack)).Lanes[0];
        double smallest = free.Sigmas.Where((sigma, j) => sigma > 0 && !_variables[j].IsExact).DefaultIfEmpty(1).Min();
        double[] readings = [.. free.Readings, .. bounded.Select(_ => double.NaN)], sigmas = [.. free.Sigmas, .. bounded.Select(_ => 0.0)];
        double[] estimates = [.. Enumerable.Range(0, n).Concat(bounded).Select(free.Estimate)];
        long start = Effort;
        for (int round = 0; round < BoldRounds + 20 + (4 * bounded.Length) && Effort - start < MostEffort; round++)
        {
            int[] changes = [.. Enumerable.Range(0, bounded.Length).Where(k => IsWrong(round == 0 ? free : lane, k))];
            if (changes.Length == 0)
            {
                return bounded.All(j => Math.Abs(Excess(lane, j)) <= 1e-4 * smallest + (1e-12 * Math.Abs(lane.Estimate(j)))) ? lane : null;
            }

            // Changing all at once is usually right, but can cycle. Murty's rule, the last one only, cannot.
            foreach (int k in round < BoldRounds ? changes : changes[^1..])
            {
                (PlantVariable variable, bool wasIdle) = (_variables[bounded[k]], double.IsNaN(readings[n + k]));
                (readings[n + k], sigmas[n + k]) = wasIdle
                    ? (Math.Clamp(estimates[bounded[k]], variable.Min, variable.Max), Stiffness * smallest)
                    : (double.NaN, 0);
            }

            lane.Assume(readings, sigmas);
            for (int j = 0; j < n; j++)
            {
                lane.Variance(j) = free.Variance(j);
            }

            lane.Iteration.Resume(estimates);
            _solver.Tailor();
            if (!_solver.Converge())
            {
                return null;
            }

            estimates = [.. estimates.Select((_, j) => lane.Estimate(j))];
        }

        return null;

        // An idle bound is wrong when it is broken, and an active one when the readings pull away from it.
        bool IsWrong(Lane solved, int k)
        {
            PlantVariable variable = _variables[bounded[k]];
            return double.IsNaN(readings[n + k])
                ? Math.Abs(Excess(solved, bounded[k])) > (solved == free ? 0 : 1e-9 * smallest)
                : variable.Min < variable.Max && solved.Gradient(n + k) * (readings[n + k] == variable.Min ? -1 : 1) * smallest > 1e-9;
        }
    }
}
