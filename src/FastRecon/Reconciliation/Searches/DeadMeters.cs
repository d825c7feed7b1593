using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// A relative sigma makes a dead meter's zero look all but exact, so the blame goes to a live meter that the balances
/// cannot tell from it. This gives it back. A modest error beside a zero is left alone, since the line may well be
/// shut.
/// </summary>
internal sealed class DeadMeters(PlanCache plans, Thresholds thresholds)
{
    // A dead meter shows at most this share of its flow.
    private const double DeadShare = 0.05;

    // A live meter is less likely to be out by this share than another is to be dead.
    private const double WildShare = 0.25;
    private readonly List<int> _set = [];
    private Solver? _solver;
    private Bounds? _bounds;

    /// <summary>Whether a rival's reading looks dead beside a suspect's reading and its supposed bias.</summary>
    public static bool IsLikelier(PlantVariable rival, double rivalReading, double reading, double bias) =>
        rival.SigmaIsRelative
        && Math.Abs(rivalReading) <= DeadShare * Math.Min(Math.Abs(bias), Math.Abs(reading))
        && Math.Abs(bias) >= WildShare * Math.Abs(reading)
        && reading != 0;

    /// <summary>If a dead meter explains as much, changes the verdict and returns its solution.</summary>
    public Solution? Run(ReadOnlySpan<double> readings, Lane solved, Verdict verdict)
    {
        PlantVariable[] variables = plans.Plant.AllVariables;
        bool keepsReadings = thresholds.Options.Method == ReconcileMethod.Wls;
        bool isChanged = false;
        _set.Clear();
        _set.AddRange(verdict.Suspects);
        foreach ((int suspect, int rival) in verdict.Rivals)
        {
            double bias = readings[suspect] - solved.Estimate(suspect);
            if (_set.Contains(suspect) && !_set.Contains(rival)
                && IsLikelier(variables[rival], readings[rival], readings[suspect], bias))
            {
                _set[_set.IndexOf(suspect)] = rival;
                isChanged = true;
            }
        }

        bool outweighs = keepsReadings && readings[_set[0]] == 0 && variables[_set[0]].SigmaIsRelative;
        if (!isChanged && !outweighs)
        {
            return null;
        }

        Lane free = (_solver ??= new(plans)).Load(readings, CollectionsMarshal.AsSpan(_set));
        double most =
            Math.Max(solved.ChiSquare + Ranking.Tie, thresholds.Leftover(Math.Max(1, free.Plan.DegreesOfFreedom)));
        if (!_solver.Converge() || free.ChiSquare > most || (keepsReadings && !Readmit(readings, _set[0]))
            || (_bounds ??= new(plans)).Enforce(free) is not Lane bounded || thresholds.BoundsConflict(free, bounded))
        {
            return null;
        }

        Adopt(verdict);
        verdict.IsUnexplained = keepsReadings
            || free.ChiSquare > thresholds.Leftover(Math.Max(1, free.Plan.DegreesOfFreedom));
        return new(free, bounded);
    }

    /// <summary>Least squares keeps the zero, but with the sigma of the flow that the other meters give.</summary>
    private bool Readmit(ReadOnlySpan<double> readings, int dead)
    {
        double sigma = plans.Plant.AllVariables[dead].SigmaAt(_solver!.Lanes[0].Estimate(dead));
        Lane lane = _solver.Load(readings);
        lane.Sigmas[dead] = Math.Max(sigma, lane.Sigmas[dead]);
        lane.Assume(lane.Readings, lane.Sigmas);
        return _solver.Converge();
    }

    /// <summary>Each suspect that was replaced becomes a rival of the meter that took its place.</summary>
    private void Adopt(Verdict verdict)
    {
        for (int k = 0; k < verdict.Rivals.Count; k++)
        {
            (int suspect, int rival) = verdict.Rivals[k];
            int heir = verdict.Suspects.IndexOf(suspect) is >= 0 and int position ? _set[position] : suspect;
            verdict.Rivals[k] = (heir, rival == heir ? suspect : rival);
        }

        verdict.Suspects.Clear();
        verdict.Suspects.AddRange(_set);
        verdict.Rivals.RemoveAll(pair => _set.Contains(pair.Rival));
    }
}
