using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Searches;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Solving;

/// <summary>Writes a solved lane and its verdict into the caller's batch.</summary>
internal sealed class ResultWriter(PlanCache plans, Thresholds thresholds, bool reviews = false)
{
    private const double FarOff = 10, Huge = 1e6;
    private readonly Bounds _bounds = new(plans);
    private readonly double[] _values = new double[plans.Plant.Count], _biases = new double[plans.Plant.Count];
    private readonly int[] _alternative = new int[plans.Plant.Count];
    private readonly DerivedWriter _derived = new(plans);
    private Review? _review;
    private DeadMeters? _deadMeters;

    /// <summary>Whether the last row had no solution.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>Whether the last row's definitions put a variable beyond its bounds.</summary>
    public bool BreaksBound => _derived.BreaksBound;

    public static void WriteStatistics(Lane lane, Span<double> statistics)
    {
        for (int j = 0; j < statistics.Length; j++)
        {
            statistics[j] = lane.Curvature(j) > 0 ? lane.Gradient(j) / Math.Sqrt(lane.Curvature(j)) : double.NaN;
        }
    }

    /// <summary>Records the tests of a lane that holds the least-squares solution of the raw readings.</summary>
    public void WriteTests(in Batch batch, int row, Lane lane, Verdict verdict)
    {
        int dof = verdict.DegreesOfFreedom = lane.Plan.DegreesOfFreedom;
        verdict.Score = dof > 0 ? lane.ChiSquare / thresholds.Global(dof) : double.NaN;
        batch.SetGlobalTest(row, double.IsFinite(lane.ChiSquare) ? lane.ChiSquare : double.NaN, dof);
        WriteStatistics(lane, batch.RowOf(batch.Estimates.Statistics, row));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(in Batch batch, int row, Lane solved, Verdict verdict)
    {
        ReadOnlySpan<double> readings = batch.Readings(row);
        Span<double> deviations = batch.RowOf(batch.Estimates.Deviations, row), adjustments = batch.RowOf(batch.Estimates.Adjustments, row);
        Lane? lane = verdict.IsSolved ? _bounds.Enforce(solved) : null;
        bool isInConflict = lane is not null && thresholds.BoundsConflict(solved, lane);

        // A poorly determined variable can have no solution at its bound, or in a nonlinear plant only a distant one.
        // That is no fault, and the others are good without it.
        int[]? vague = lane is null && verdict.IsSolved ? _bounds.WithinNoise(solved, deviations: 4)
            : isInConflict && !plans.Plant.IsLinear ? _bounds.WithinNoise(solved, deviations: 2.5)
            : null;
        (lane, isInConflict) = vague is null ? (lane, isInConflict) : (solved, false);
        verdict.IsFarOff = verdict.IsUnexplained && solved.ChiSquare > FarOff * thresholds.Leftover(solved.Plan.DegreesOfFreedom);
        if (reviews && (lane is null || isInConflict || HasHugeSuspect(solved, verdict) || (verdict.IsLost && !plans.HasFixedMatrix))
            && (_review ??= new(plans, thresholds)).Run([.. readings], verdict) is (Lane free, Lane bounded))
        {
            (solved, lane, isInConflict, vague) = (free, bounded, false, null);
        }

        if (lane is not null && !plans.HasFixedMatrix && verdict.Suspects.Count > 0 && !verdict.HasTooManySuspects
            && (_deadMeters ??= new(plans, thresholds)).Run(readings, solved, verdict) is (Lane revived, Lane within))
        {
            (solved, lane, isInConflict, vague) = (revived, within, false, null);
        }

        if (lane is null)
        {
            _values.AsSpan().Fill(double.NaN);
            deviations.Fill(double.NaN);
            batch.Findings.Set(row, RowStatus.Failed, verdict.Score);
        }
        else
        {
            lane.Solver.Uncertainty.Deviations(lane, deviations);
            ReadValues(lane, deviations);
            foreach (int j in vague ?? [])
            {
                _values[j] = double.NaN;
                if (!deviations.IsEmpty)
                {
                    deviations[j] = double.NaN;
                }
            }

            verdict.IsUnexplained |= isInConflict;
            verdict.Suspects.RemoveRange(0, isInConflict ? verdict.Suspects.Count : 0);
            WriteFinding(batch, row, solved, lane, verdict);
        }

        HasFailed = lane is null;
        _derived.Write(batch, row, lane, _values);
        Span<double> values = batch.RowOf(batch.Estimates.Values, row);
        _values.AsSpan(0, values.Length).CopyTo(values);
        for (int j = 0; j < adjustments.Length; j++)
        {
            adjustments[j] = plans.Sigmas[j] > 0 ? _values[j] - readings[j] : double.NaN;
        }
    }

    /// <summary>An estimate is its reading minus an adjustment, and so loses the digits by which the reading is larger.</summary>
    private static bool HasHugeSuspect(Lane lane, Verdict verdict)
    {
        foreach (int j in verdict.Suspects)
        {
            if (Math.Abs(lane.Readings[j]) > Huge * (Math.Abs(lane.Estimate(j)) + (lane.Solver.Plans.HasFixedMatrix ? lane.Sigmas[j] : 0)))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadValues(Lane lane, Span<double> deviations)
    {
        for (int j = 0; j < _values.Length; j++)
        {
            _values[j] = lane.Estimate(j);
        }

        // A lane within bounds has a slack variable for each, after the plant's own.
        foreach (int j in lane.Plan.Unobservable)
        {
            if (j < _values.Length)
            {
                _values[j] = double.NaN;
            }
        }

        for (int k = 0; k < plans.Bounded.Length; k++)
        {
            (int j, int slack) = (plans.Bounded[k], _values.Length + k);
            bool isActive = slack < lane.Readings.Length && !double.IsNaN(lane.Readings[slack]);
            _values[j] = isActive ? lane.Readings[slack] : Value(lane, j);
            if (isActive && !deviations.IsEmpty)
            {
                deviations[j] = 0;
            }
        }
    }

    private double Value(Lane lane, int j) => lane.Plan.Classes[j] == VariableClass.Unobservable
        ? double.NaN
        : Math.Clamp(lane.Estimate(j), plans.Plant.AllVariables[j].Min, plans.Plant.AllVariables[j].Max);

    /// <summary>The second lane holds the estimates within their bounds, and is the first where none binds.</summary>
    public void WriteFinding(in Batch batch, int row, Lane lane, Lane bounded, Verdict verdict)
    {
        Findings findings = batch.Findings;
        ReadOnlySpan<double> readings = batch.Readings(row);
        if (verdict.HasTooManySuspects)
        {
            findings.Set(row, RowStatus.Upset, verdict.Score);
            return;
        }

        foreach (int j in lane.Missing)
        {
            if (Math.Abs(readings[j]) >= Lane.Absurd)
            {
                verdict.Suspects.Add(j);
            }
        }

        Span<int> suspects = CollectionsMarshal.AsSpan(verdict.Suspects);
        if (suspects.IsEmpty)
        {
            findings.Set(row, verdict.IsUnexplained ? RowStatus.Upset : verdict.DegreesOfFreedom == 0 ? RowStatus.NoData : RowStatus.Ok, verdict.Score);
            return;
        }

        suspects.Sort();
        for (int k = 0; k < suspects.Length; k++)
        {
            _biases[k] = readings[suspects[k]] - Value(bounded, suspects[k]);
        }

        findings.Set(row, RowStatus.Fault, verdict.Score, suspects, _biases.AsSpan(0, suspects.Length));
        for (int k = 0; k < Math.Min(verdict.Rivals.Count, Ranking.Capacity - 1); k++)
        {
            Span<int> other = _alternative.AsSpan(0, suspects.Length);
            suspects.Replace(other, verdict.Rivals[k].Suspect, verdict.Rivals[k].Rival);
            other.Sort();
            findings.AddAlternative(row, other);
        }
    }
}
