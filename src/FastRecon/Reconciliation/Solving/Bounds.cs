using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Keeps estimates within their bounds, by an active set. Each bounded variable equals a slack variable. That is
/// unmeasured while the bound is idle and an all but exact reading of the bound while it is active, and then its
/// gradient is the multiplier.
/// </summary>
internal sealed class Bounds(PlanCache plans)
{
    // Changing all wrong bounds at once usually ends in two or three rounds. The other limits stop a hopeless case.
    private const int BoldRounds = 6, SpareRounds = 20, RoundsPerBound = 4, MostEffort = 4000;

    // As shares of the smallest sigma: an active bound's sigma, how far that lets it give, and what is still no breach.
    private const double Stiffness = 1e-7, Give = 1e-4, Graze = 1e-9;

    // A multiplier that pulls by fewer deviations than this is rounding, and would release a bound only to break it.
    private const double LeastPull = 1e-9;

    // Shares of an estimate that are rounding, after a plain solve and after a stiff one.
    private const double Rounding = 1e-13, StiffRounding = 1e-12;

    // How many deviations beyond its bound an estimate may be, if the bound has no solution or only a distant one.
    private const double VagueIfUnsolved = 4, VagueIfDistant = 2.5;
    private readonly PlantVariable[] _variables = plans.Plant.AllVariables;
    private Solver? _solver;

    /// <inheritdoc cref="Solver.Effort"/>
    public long Effort => _solver?.Effort ?? 0;

    public static Plant WithSlack(Plant plant, int[] bounded) => new(
        [.. plant.AllVariables, .. bounded.Select(j => new PlantVariable(plant.AllVariables[j].Name))],
        [
            .. plant.AllEquations,
            .. bounded.Select((j, k) => new Equation("bound", [new(1, j), new(-1, plant.Count + k)])),
        ],
        plant.Correlations);

    /// <summary>The lane itself if it is within bounds, else one that was solved again within them, or null.</summary>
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

    /// <summary>Enforces the bounds on a solved lane, and says what that took.</summary>
    public Solution Settle(Lane free, Thresholds thresholds)
    {
        Lane? bounded = Enforce(free);
        bool isInConflict = bounded is not null && thresholds.BoundsConflict(free, bounded);

        // A poorly determined variable can have no solution at its bound, or in a nonlinear plant only a distant one.
        // That is no fault, and the others are good without it.
        int[]? vague = bounded is null ? WithinNoise(free, VagueIfUnsolved)
            : isInConflict && !plans.Plant.IsLinear ? WithinNoise(free, VagueIfDistant)
            : null;
        return vague is null ? new(free, bounded) { IsInConflict = isInConflict } : new(free, free) { Vague = vague };
    }

    /// <summary>
    /// The variables that are beyond their bounds, if all are so by under so many deviations. Else null.
    /// </summary>
    private int[]? WithinNoise(Lane lane, double deviations)
    {
        double[] noise = new double[_variables.Length];
        lane.Solver.Uncertainty.Deviations(lane, noise);
        int[] beyond = [.. plans.Bounded.Where(j => Excess(lane, j) != 0)];
        return beyond.All(j => Math.Abs(Excess(lane, j)) < deviations * noise[j]) ? beyond : null;
    }

    /// <summary>How far an estimate is above its max, or below its min. Rounding does not count.</summary>
    private double Excess(Lane lane, int j)
    {
        double estimate = lane.Estimate(j);
        double excess = estimate - Math.Clamp(estimate, _variables[j].Min, _variables[j].Max);
        bool isReal = Math.Abs(excess) > Rounding * (Math.Abs(estimate) + lane.Sigmas[j]);
        return isReal && lane.Plan.Classes[j] != VariableClass.Unobservable ? excess : 0;
    }

    private Lane? Solve(Lane free)
    {
        int n = _variables.Length;
        int[] bounded = plans.Bounded;
        _solver ??= new(plans.WithSlack);
        Lane lane = _solver.Lanes[0];
        double smallest = free.Sigmas.Where((sigma, j) => sigma > 0 && !_variables[j].IsExact).DefaultIfEmpty(1).Min();
        double[] readings = [.. free.Readings, .. bounded.Select(_ => double.NaN)];
        double[] sigmas = [.. free.Sigmas, .. bounded.Select(_ => 0.0)];
        double[] estimates = [.. Enumerable.Range(0, n).Concat(bounded).Select(free.Estimate)];
        int mostRounds = BoldRounds + SpareRounds + (RoundsPerBound * bounded.Length);
        long lastEffort = Effort + MostEffort;
        for (int round = 0; round < mostRounds && Effort < lastEffort; round++)
        {
            int[] changes = [.. Enumerable.Range(0, bounded.Length).Where(k => IsWrong(round == 0 ? free : lane, k))];
            if (changes.Length == 0)
            {
                return bounded.All(IsKept) ? lane : null;
            }

            // Changing all at once is usually right, but can cycle. Murty's rule, the last one only, cannot.
            foreach (int k in round < BoldRounds ? changes : changes[^1..])
            {
                Toggle(k);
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

        bool IsKept(int j) =>
            Math.Abs(Excess(lane, j)) <= (Give * smallest) + (StiffRounding * Math.Abs(lane.Estimate(j)));

        void Toggle(int k)
        {
            PlantVariable variable = _variables[bounded[k]];
            bool wasIdle = double.IsNaN(readings[n + k]);
            readings[n + k] = wasIdle ? Math.Clamp(estimates[bounded[k]], variable.Min, variable.Max) : double.NaN;
            sigmas[n + k] = wasIdle ? Stiffness * smallest : 0;
        }

        // An idle bound is wrong when it is broken, and an active one when the readings pull away from it.
        bool IsWrong(Lane solved, int k)
        {
            if (double.IsNaN(readings[n + k]))
            {
                return Math.Abs(Excess(solved, bounded[k])) > (solved == free ? 0 : Graze * smallest);
            }

            PlantVariable variable = _variables[bounded[k]];
            double pull = solved.Gradient(n + k) * (readings[n + k] == variable.Min ? -1 : 1) * smallest;
            return variable.Min < variable.Max && pull > LeastPull;
        }
    }
}
