using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// A slow, careful search for the rare snapshot whose verdict cannot stand: it breaks a bound, or has no solution, as
/// when a dead meter reads zero with a relative sigma. Suspects are added, dropped and swapped, and every set is solved
/// in full within the bounds.
/// </summary>
internal sealed class Review(PlanCache plans, Thresholds thresholds)
{
    // Every move is a full solve, so a round tries only the likeliest newcomers, and swaps only within a small set.
    private const int NewCandidates = 3, FewSuspects = 3;

    // The budget of a row, so that a series of hopeless ones still ends. A larger plant gets fewer solves.
    private const int MostEffort = 15_000, SolvedVariables = 20_000, LeastSolves = 8, MostSolves = 100;

    // Costs this close are equal, and the first move wins. A gain below the second is the slack of a rough solve.
    private const double SameCost = 1e-6, LeastGain = 1e-3;
    private readonly Solver _solver = new(plans);
    private readonly Bounds _bounds = new(plans);
    private readonly int _mostSolves = Math.Clamp(SolvedVariables / plans.Plant.Count, LeastSolves, MostSolves);
    private long _lastEffort;

    private bool HasEffortLeft => _solver.Effort + _bounds.Effort < _lastEffort;

    /// <summary>Replaces the verdict if it finds one that stands, and returns its solution.</summary>
    public Solution? Run(double[] readings, Verdict verdict)
    {
        _lastEffort = _solver.Effort + _bounds.Effort + MostEffort;
        double charge = thresholds.Each(plans.Plant.Count);
        SortedSet<int> pool = [.. verdict.Suspects.Take(FewSuspects)];
        int[] set = verdict.IsLost ? [] : [.. verdict.Suspects];
        for (int solves = 0; solves < _mostSolves && HasEffortLeft && set.Length <= verdict.MostSuspects + 1;)
        {
            (Lane free, Lane? bounded) = Solve(readings, set);
            double cost = Cost(bounded, set, charge);
            int[] newcomers = [.. Likeliest(bounded ?? free).Union(Likeliest(free))];
            pool.UnionWith(newcomers);
            (int Out, int In)[] moves = [.. Moves(set, newcomers, pool, verdict).Distinct().Take(_mostSolves)];
            double[] costs = Costs(readings, moves.Select(move => After(set, move)), charge, cost);
            solves += 1 + moves.Length;

            // Without any solution to compare, the first step from the readings still points at the worst meter.
            int best = Array.FindIndex(costs, each => each <= costs.Min() + SameCost);
            if (best < 0 || (double.IsFinite(cost) && costs[best] > cost - LeastGain))
            {
                return Adopt(
                    readings,
                    set,
                    [.. moves.Where((move, k) => move is ( >= 0, >= 0) && costs[k] < cost + Ranking.Tie)],
                    verdict);
            }

            set = After(set, moves[best]);
        }

        return Adopt(readings, set, [], verdict);
    }

    private static double Cost(Lane? bounded, int[] set, double charge) =>
        (bounded?.ChiSquare ?? double.PositiveInfinity) + (charge * set.Length);

    private static int[] After(int[] set, (int Out, int In) move) =>
        [.. set.Append(move.In).Where(j => j >= 0 && j != move.Out)];

    /// <summary>Each takes a suspect out, puts one in, or both; -1 is none.</summary>
    private static IEnumerable<(int Out, int In)> Moves(
        int[] set, int[] newcomers, IEnumerable<int> pool, Verdict verdict)
    {
        int[] few = set.Length <= FewSuspects ? set : [];
        return newcomers.Select(j => (Out: -1, In: j))
            .Concat(verdict.Rivals.Where(pair => set.Contains(pair.Suspect)))
            .Concat(from suspect in few from j in pool.Prepend(-1) select (suspect, j))
            .Where(move => !set.Contains(move.Item2));
    }

    private IEnumerable<int> Likeliest(Lane lane) =>
        lane.Plan.Redundant.Where(j => j < plans.Plant.Count && lane.Share(j) > 1)
            .OrderByDescending(j => (float)lane.Share(j))
            .Take(NewCandidates);

    /// <summary>
    /// Bounds only add to a cost, so a set that is no rival to the best even without them is not solved within them.
    /// </summary>
    private double[] Costs(
        double[] readings, IEnumerable<int[]> sets, double charge, double best) => [.. sets.Select(set =>
    {
        double cost = HasEffortLeft
            ? Cost(Solve(readings, set, best + Ranking.Tie - (charge * set.Length)).Bounded, set, charge)
            : double.PositiveInfinity;
        best = Math.Min(best, cost);
        return cost;
    })];

    private (Lane Free, Lane? Bounded) Solve(
        double[] readings, int[] deleted, double mostChiSquare = double.PositiveInfinity)
    {
        Lane free = _solver.Load(readings, deleted);
        bool isRival = _solver.Converge(Accuracy.Rough) && free.ChiSquare < mostChiSquare;
        return (free, isRival ? _bounds.Enforce(free) : null);
    }

    private Solution? Adopt(double[] readings, int[] set, (int, int)[] rivals, Verdict verdict)
    {
        Lane free = _solver.Load(readings, set);
        Lane? bounded = _solver.Converge() ? _bounds.Enforce(free) : null;
        if (bounded is null || set.Length == 0 || set.Length > verdict.MostSuspects
            || thresholds.BoundsConflict(free, bounded)
            || free.ChiSquare > thresholds.Leftover(Math.Max(1, free.Plan.DegreesOfFreedom)))
        {
            return null;
        }

        verdict.Clear();
        verdict.Suspects.AddRange(set);
        verdict.Rivals.AddRange(rivals);
        return new(free, bounded);
    }
}
