using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Judges a plant without lags through time, and never looks at a later row. Rows are solved in batches, on the guess
/// that the lasting faults stay as they are. Where they change, the rest of the batch is solved again.
/// </summary>
internal sealed class WatchedRows : ISeriesJudge
{
    // The batch doubles while the guess holds. Its size changes no result.
    private const int LeastBatch = 32, MostBatch = 8192;

    // A row's tests are scaled down together until none is above this, so that a spike is little evidence of a bias.
    private const double LargestTest = 6;
    private readonly Plant _plant;
    private readonly Outlet _outlet;
    private readonly Passes _passes;
    private readonly RowLimits _limits;
    private readonly FaultWatch _watch;
    private readonly Steadiness _steadiness;
    private readonly FrozenMeters _frozen;
    private readonly MergedFinding _merged;
    private readonly int[] _checked;
    private readonly double[] _errors, _point, _sigmas, _scratch;

    // Faults are weighed at these, since the row at hand may lack the assays.
    private readonly double[] _latestValues;
    private int _batch = 8 * LeastBatch;
    private long _unsteadyRows;
    private Moment _firstUnsteady;

    public WatchedRows(Plant plant, ReconcileOptions options, SeriesOptions series, Outlet outlet)
    {
        Plan plan = new PlanCache(plant.Reduced()).Make([], tiered: false);
        _plant = plant;
        _outlet = outlet;
        _checked = plan.Redundant;
        _passes = new(plant, options, series);
        _passes.Prepare();
        _limits = new(options, _checked.Length);
        _watch = new(plant, _limits.Plain, outlet.Events);
        _steadiness = new(plant, plan);
        _frozen = new(plant, _checked);
        _merged = new(plant.Count);
        _errors = new double[plant.Count + plant.Nodes.Length];
        _point = new double[plant.Count];
        _latestValues = [.. Enumerable.Repeat(double.NaN, plant.Count)];
        _sigmas = new double[plant.Count];
        _scratch = new double[plant.ScratchLength];
    }

    public void Take(ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run)
    {
        int n = _plant.Count, count = rows.Length / n;
        RunOptions quiet = run.Quiet;
        _outlet.Begin(results, count);
        for (int row = 0; row < count;)
        {
            int first = row, end = Math.Min(count, row + _batch);
            _passes.Solve(rows[(first * n)..(end * n)], _watch.Faults, quiet);
            for (_watch.HasChanged = false; row < end && !_watch.HasChanged; row++)
            {
                Judge(rows.Slice(row * n, n), row, row - first, clock, results, quiet);
            }

            _batch = _watch.HasChanged ? LeastBatch : Math.Min(2 * _batch, MostBatch);
            run.Progress?.Report((double)row / count);
        }
    }

    public void Flush(StreamResults results, RunOptions run) => _outlet.Begin(results, 0);

    public IEnumerable<SensorEvent> Unfinished() => _watch.Unfinished();

    public IEnumerable<string> Notices()
    {
        if (_unsteadyRows > 0)
        {
            string first = _firstUnsteady.Time == default
                ? $"row {_firstUnsteady.Row + 1}"
                : $"{_firstUnsteady.Time:s}";
            yield return $"The plant was not steady in {_unsteadyRows:N0} of the rows that do not balance, "
                + $"first at {first}. They are upsets, and no meter is blamed. "
                + "Give a vessel that fills a 'stock', or average over longer rows.";
        }
    }

    public void Transfer(StateCodec codec)
    {
        _limits.Transfer(codec);
        _watch.Transfer(codec);
        _steadiness.Transfer(codec);
        _frozen.Transfer(codec);
        codec.Values<double>(_latestValues);
        codec.Value(ref _unsteadyRows);
        codec.Value(ref _firstUnsteady);
    }

    private static double Worst(ReadOnlySpan<double> tests)
    {
        double worst = 0;
        foreach (double test in tests)
        {
            // The native maximum would let NaN through or not, as the processor pleases.
            worst = double.MaxNative(worst, double.IsNaN(test) ? 0 : test * test);
        }

        return worst;
    }

    /// <summary>Judges a row of the call, which is also the <paramref name="solved"/> row of the passes.</summary>
    private void Judge(
        ReadOnlySpan<double> readings, int row, int solved, RowClock clock, StreamResults results, RunOptions run)
    {
        Moment now = clock[clock.FirstRow + row];
        double score = _passes.Raw.Findings[solved].Score;
        bool isNews = _frozen.Add(now.Row, readings);
        _steadiness.Add(_passes.TrustedReadings(solved));

        Finding own = _passes.Judged.Findings[solved];
        bool isUnsteady = IsUnsteady(own, solved);
        Gather(now, readings, solved, own, isNews, isUnsteady);
        _watch.Follow(now, score, _frozen, results);
        RowStatus status = Settle(now, readings, solved, own, isUnsteady, run);

        if (!_watch.Faults.IsEmpty)
        {
            FindErrors(readings, _passes.Estimates.Values(solved), _passes.Trusted.Values(solved));
        }

        _merged.Set(results.Findings, row, own, status, score, _watch.Faults, _errors);
        NoteEvents(now, readings, own, status, score);
        foreach (int j in _frozen.HasLongRun ? _checked : [])
        {
            if (_frozen.IsFrozen(j) && !IsKnownFrozen(j))
            {
                _watch.Freeze(j, _frozen.StillSince(j)!.Value, score, clock);
            }
        }

        _watch.Excuse(_steadiness);
        _watch.Review(_latestValues, score, clock);
        _outlet.Send(now, readings, _passes.Estimates, _passes.Raw, solved);
    }

    private bool IsKnownFrozen(int meter) => _watch.IndexOf(meter) is >= 0 and int at && _watch.Faults[at].IsFrozen;

    private bool IsUnsteady(Finding own, int solved) =>
        _steadiness.MayBeUnsteady
        && own.Status is RowStatus.Fault or RowStatus.Upset
        && WorstMeter(solved) is >= 0 and int meter
        && _steadiness.IsUnsteadyAt(meter, own.Suspects)
        && own.Biases.IndexOfAnyExceptInRange(-Lane.Absurd / 2, Lane.Absurd / 2) < 0;

    private int WorstMeter(int solved)
    {
        ReadOnlySpan<double> tests = _passes.Judged.Statistics(solved);
        double worst = Math.Sqrt(Worst(tests));
        return tests.IndexOfAny(worst, -worst);
    }

    /// <summary>Adds the row to the evidence of faults that are not yet known, and to the history.</summary>
    private void Gather(
        Moment now, ReadOnlySpan<double> readings, int solved, Finding own, bool isNews, bool isUnsteady)
    {
        ReadOnlySpan<double> tests = _passes.Trusted.Statistics(solved), values = _passes.Trusted.Values(solved);
        bool counts = isNews && !isUnsteady && _passes.Trusted.Findings[solved].Status != RowStatus.Failed;
        double weight = counts ? Math.Min(1, LargestTest / Math.Sqrt(Worst(tests))) : 0;
        FindErrors(readings, values, values);
        Span<double> errors = _watch.History.Add(weight);
        for (int j = 0; j < errors.Length; j++)
        {
            errors[j] = Math.Abs(_errors[j]) < Lane.Absurd ? _errors[j] : 0;
        }

        foreach (int j in _checked)
        {
            errors[j] = double.IsNaN(readings[j]) ? double.NaN : errors[j];
        }

        for (int j = 0; j < values.Length; j++)
        {
            _latestValues[j] = double.IsNaN(values[j]) ? _latestValues[j] : values[j];
        }

        if (!counts)
        {
            return;
        }

        _watch.Noise.Add(tests);
        Evidence evidence = _watch.Evidence;
        foreach (int j in _checked)
        {
            if (double.IsFinite(tests[j]) && !(_steadiness.MayBeUnsteady && _steadiness.IsUnsteadyAt(j, own.Suspects)))
            {
                evidence.Add(j, now.Row, weight * tests[j]);
            }
        }
    }

    /// <summary>Each meter's reading minus its value, and minus the flow that each leaking node loses.</summary>
    private void FindErrors(ReadOnlySpan<double> readings, ReadOnlySpan<double> values, ReadOnlySpan<double> flows)
    {
        Array.Fill(_errors, double.NaN);
        foreach (int j in _checked)
        {
            _errors[j] = readings[j] - values[j];
        }

        foreach (ref readonly LastingFault fault in _watch.Faults)
        {
            if (fault.IsLeak)
            {
                _errors[fault.Suspect] =
                    -_plant.Nodes[fault.Suspect - _plant.Count].Evaluate(flows, flows, _scratch).Imbalance;
            }
            else if (IsShut(fault.Suspect, readings) && IsShut(fault.Suspect, flows))
            {
                _errors[fault.Suspect] = double.NaN;
            }
        }
    }

    private bool IsShut(int meter, ReadOnlySpan<double> row) => ShutLine.Reads(_plant.AllVariables[meter], row[meter]);

    /// <summary>The row's own status, once chance and transients are allowed for.</summary>
    private RowStatus Settle(
        Moment now, ReadOnlySpan<double> readings, int solved, Finding own, bool isUnsteady, RunOptions run)
    {
        SolvedRows judged = _passes.Judged;
        double worst = Worst(judged.Statistics(solved));
        if (_limits.Excuses(own, worst, judged.ChiSquare(solved), judged.DegreesOfFreedom(solved), readings))
        {
            return _passes.Acquit(solved, unsteady: null, run) ? RowStatus.Ok : own.Status;
        }

        if (!isUnsteady || !_passes.Acquit(solved, WorstBalance(solved), run))
        {
            return own.Status;
        }

        // Its first rows looked like a fault, until the other readings followed.
        _firstUnsteady = _unsteadyRows++ == 0 ? now : _firstUnsteady;
        RetractTransient(now);
        return RowStatus.Upset;
    }

    private void RetractTransient(Moment now) => _outlet.Events.Retract(
        now.Row - EventPace.Revisable.Gap, suspect => suspect >= 0 && _steadiness.IsUnsteadyAt(suspect, []));

    /// <summary>Of the worst meter's equations, the one that the readings are furthest from closing.</summary>
    private Equation? WorstBalance(int solved)
    {
        int meter = _plant.Owner(WorstMeter(solved));
        ReadOnlySpan<double> readings = _passes.TrustedReadings(solved), values = _passes.Judged.Values(solved);
        for (int j = 0; j < _point.Length; j++)
        {
            bool isRead = _plant.AllVariables[j].Sigma is not null && !double.IsNaN(readings[j]);
            _point[j] = isRead ? readings[j] : values[j];
            _sigmas[j] = isRead ? _plant.AllVariables[j].SigmaAt(readings[j]) : _passes.Judged.Deviations(solved)[j];
        }

        return _plant.AllEquations
            .Where(equation => equation.Variables.Contains(meter) && equation.Variables.All(j => _plant.Owner(j) == j))
            .MaxBy(equation =>
                equation.Evaluate(_point, _sigmas, _scratch) is var (off, reach) ? Math.Abs(off) / reach : 0);
    }

    private void NoteEvents(Moment now, ReadOnlySpan<double> readings, Finding own, RowStatus status, double score)
    {
        if (status != RowStatus.Fault)
        {
            _outlet.Events.Add(
                now, status == RowStatus.NoData && !_watch.Faults.IsEmpty ? RowStatus.Ok : status, score);
            return;
        }

        for (int k = 0; k < own.Suspects.Length; k++)
        {
            if (_watch.IndexOf(own.Suspects[k]) < 0)
            {
                _outlet.Events.Blame(now, own, k, readings[own.Suspects[k]]);
            }
        }
    }
}
