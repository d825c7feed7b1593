using System.Globalization;
using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// The searches of Ragot (2021, section 3.4), which delete readings outright. Each starts from a least-squares
/// solution.
/// </summary>
internal sealed class DeletionSearch
{
    // A reading with less of its curvature left only repeats those that were deleted.
    private const double Repeats = 1e-8;

    // Two solves of one problem differ by less than this in χ².
    private const double SameChiSquare = 1e-6;

    // More sets would take seconds for every faulty row.
    private const double MostSets = 2_000_000;
    private readonly Solver _solver;
    private readonly Lane _lane;
    private readonly Thresholds _thresholds;
    private readonly TestMatrix _matrix;
    private readonly Elimination _state;
    private readonly SubsetSearch _subsets;
    private readonly double[] _estimates;
    private SignatureMatch? _signatures;

    public DeletionSearch(Solver solver, Thresholds thresholds)
    {
        _solver = solver;
        _lane = solver.Lanes[0];
        _thresholds = thresholds;
        _matrix = new(_lane);
        _state = new(_lane.Readings.Length, tolerance: Repeats);
        _estimates = new double[_lane.Readings.Length];
        _subsets = new(_state);
    }

    private bool IsLinear => _solver.Plans.Plant.IsLinear;

    public static void RequireFeasible(ReconcileOptions options, Plan plan)
    {
        int meters = plan.Redundant.Length, largest = Math.Min(options.MaxSuspects, plan.DegreesOfFreedom);
        double sets = options.Method == ReconcileMethod.Exhaustive
            ? Enumerable.Range(1, Math.Min(largest, 100)).Sum(size => Distributions.Combinations(meters, size))
            : 0;
        Require.That(sets <= MostSets, string.Create(
            CultureInfo.InvariantCulture,
            $"An exhaustive search for up to {largest} of {meters:N0} meters has {sets:G3} sets in each snapshot, "
            + $"and the limit is {MostSets:N0}.")
            + " Allow fewer suspects, or use the robust method.");
    }

    /// <summary>Leaves the lane solved without the suspects.</summary>
    public void Run(ReadOnlySpan<double> readings, Verdict verdict)
    {
        double limit = _thresholds.Measurement(_lane.Plan);
        switch (_thresholds.Options.Method)
        {
            case ReconcileMethod.Sequential:
                DeleteInTurn(readings, verdict, limit);
                break;
            case ReconcileMethod.Exhaustive:
                TryEverySet(readings, verdict, limit);
                break;
            default:
                (_signatures ??= new(_solver, _thresholds)).Match(readings, verdict.Suspects);
                break;
        }

        // Rivals are judged where the equations were linearised best, which is at the solution without the suspects.
        verdict.IsSolved = SolveWithout(readings, CollectionsMarshal.AsSpan(verdict.Suspects));
        RememberEstimates();
        _solver.Load(readings).Iteration.Resume(_estimates);
        _solver.Step();
        NoteRivals(verdict);
        _solver.Load(readings, CollectionsMarshal.AsSpan(verdict.Suspects)).Iteration.Resume(_estimates);
        verdict.IsSolved &= _solver.Converge();
        verdict.IsUnexplained = _lane.ChiSquare > _thresholds.Leftover(_lane.Plan.DegreesOfFreedom);
    }

    /// <summary>
    /// Serial elimination by rank-one updates. A nonlinear plant is linearised again after each deletion.
    /// </summary>
    private void DeleteInTurn(ReadOnlySpan<double> readings, Verdict verdict, double limit)
    {
        _matrix.Open(_state);
        while (_state.Worst() is >= 0 and int worst && _state.Share(worst) > limit)
        {
            verdict.Suspects.Add(worst);
            if (IsLinear)
            {
                _state.Free(worst);
            }
            else
            {
                SolveWithout(readings, CollectionsMarshal.AsSpan(verdict.Suspects));
                _matrix.Open(_state);
            }
        }
    }

    /// <summary>Ranks all sets of each size on the linearised plant, and solves the best few exactly.</summary>
    private void TryEverySet(ReadOnlySpan<double> readings, Verdict verdict, double limit)
    {
        int largest = Math.Min(_thresholds.Options.MaxSuspects, _lane.Plan.DegreesOfFreedom);
        for (int size = 1; size <= largest && _lane.Worst() is >= 0 and int worst && _lane.Share(worst) > limit; size++)
        {
            RememberEstimates();
            _solver.Load(readings).Iteration.Resume(_estimates);
            _solver.Converge(Accuracy.Rough);
            _matrix.Open(_state);
            _subsets.TryAll(size, IsLinear ? 0 : double.PositiveInfinity);
            int best = 0;
            double least = double.PositiveInfinity;
            for (int rank = 0; !IsLinear && rank < _subsets.Ranking.Count; rank++)
            {
                if (SolveWithout(readings, _subsets.Ranking[rank]) && _lane.ChiSquare < least - SameChiSquare)
                {
                    best = rank;
                    least = _lane.ChiSquare;
                }
            }

            if (_subsets.Ranking.Count > 0)
            {
                verdict.Suspects.Clear();
                verdict.Suspects.AddRange(_subsets.Ranking[best]);
                SolveWithout(readings, _subsets.Ranking[best]);
            }
        }
    }

    private bool SolveWithout(ReadOnlySpan<double> readings, ReadOnlySpan<int> deleted)
    {
        RememberEstimates();
        _solver.Load(readings, deleted).Iteration.Resume(_estimates);
        return _solver.Converge();
    }

    private void RememberEstimates() =>
        _solver.Memory.Read(_solver.Plans.Layout.Estimates, _estimates.Length, 0, _estimates);

    private void NoteRivals(Verdict verdict)
    {
        const int MostTried = 16;
        _matrix.Open(_state);
        for (int k = 0; verdict.Suspects.Count <= MostTried && k < verdict.Suspects.Count; k++)
        {
            int suspect = verdict.Suspects[k];
            _state.Restore(0);
            foreach (int other in verdict.Suspects)
            {
                _ = other != suspect && _state.Free(other);
            }

            double least = Math.Max(Ranking.Tie, (_state.Share(suspect) * (1 - Ranking.Rounding)) - Ranking.Tie);
            foreach (int j in _lane.Plan.Redundant)
            {
                if (j != suspect && _state.CanFree(j) && _state.Share(j) > least)
                {
                    verdict.Rivals.Add((suspect, j));
                }
            }
        }

        verdict.AddTwins(_lane.Plan);
    }
}
