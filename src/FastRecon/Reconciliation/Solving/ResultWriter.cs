using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Solving;

/// <summary>Writes a solved lane and its verdict into the caller's batch.</summary>
internal sealed class ResultWriter(PlanCache plans, Thresholds thresholds, bool reviews = false)
{
    private readonly Appeal _appeal = new(plans, thresholds, reviews);
    private readonly DerivedWriter _derived = new(plans);
    private readonly double[] _values = new double[plans.Plant.Count], _biases = new double[plans.Plant.Count];
    private readonly int[] _alternative = new int[plans.Plant.Count];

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
        Span<double> deviations = batch.RowOf(batch.Estimates.Deviations, row);
        Solution solution = _appeal.Hear(readings, solved, verdict);
        HasFailed = solution.Final is null;
        if (HasFailed)
        {
            _values.AsSpan().Fill(double.NaN);
            deviations.Fill(double.NaN);
            batch.Findings.Set(row, RowStatus.Failed, verdict.Score);
        }
        else
        {
            solution.Read(_values, deviations);
            WriteFinding(batch, row, solution, verdict);
        }

        _derived.Write(batch, row, solution.Final, _values);
        Span<double> adjustments = batch.RowOf(batch.Estimates.Adjustments, row);
        Span<double> values = batch.RowOf(batch.Estimates.Values, row);
        _values.AsSpan(0, values.Length).CopyTo(values);
        for (int j = 0; j < adjustments.Length; j++)
        {
            adjustments[j] = plans.Sigmas[j] > 0 ? _values[j] - readings[j] : double.NaN;
        }
    }

    public void WriteFinding(in Batch batch, int row, in Solution solution, Verdict verdict)
    {
        Findings findings = batch.Findings;
        ReadOnlySpan<double> readings = batch.Readings(row);
        if (verdict.HasTooManySuspects)
        {
            findings.Set(row, RowStatus.Upset, verdict.Score);
            return;
        }

        foreach (int j in solution.Free.Missing)
        {
            if (Math.Abs(readings[j]) >= Lane.Absurd)
            {
                verdict.Suspects.Add(j);
            }
        }

        Span<int> suspects = CollectionsMarshal.AsSpan(verdict.Suspects);
        if (suspects.IsEmpty)
        {
            RowStatus status = verdict.IsUnexplained ? RowStatus.Upset
                : verdict.DegreesOfFreedom == 0 ? RowStatus.NoData
                : RowStatus.Ok;
            findings.Set(row, status, verdict.Score);
            return;
        }

        suspects.Sort();
        for (int k = 0; k < suspects.Length; k++)
        {
            _biases[k] = readings[suspects[k]] - solution.Value(suspects[k]);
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
