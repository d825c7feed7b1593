using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Dynamics;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Judges a plant with lags or stocks. Rows wait here until their stride, and the margin after it, have come. Through
/// time each node has a leak, which the search for episodes takes for one more meter.
/// </summary>
internal sealed class WindowedRows : ISeriesJudge
{
    private readonly Plant _plant;
    private readonly DynamicReconciler _reconciler;
    private readonly Outlet _outlet;
    private readonly SolvedRows _solved;
    private readonly WindowNoise _noise;
    private readonly List<double> _rows = [];
    private readonly List<DateTime> _times = [];
    private readonly double[] _seam, _biases;
    private readonly int _width;
    private readonly bool _hasLags;
    private long _next, _intervalTicks, _gaps;
    private Moment _firstGap;

    public WindowedRows(Plant plant, ReconcileOptions options, SeriesOptions series, Outlet outlet)
    {
        bool seeksLeaks = !series.EachRow && options.Method != ReconcileMethod.Wls;
        Plant solved = seeksLeaks ? Leaky.Of(plant) : plant;
        _plant = plant;
        _outlet = outlet;
        _reconciler = new(solved, options, series.EachRow ? Errors.Independent : Errors.MayPersist);
        _solved = new(solved, series.Statistics, series.Weights);
        _width = solved.Count;
        _noise = new(_width);
        _biases = new double[_width];
        _seam = [.. Enumerable.Repeat(double.NaN, plant.MaxLag * _width)];
        _hasLags = plant.AllEquations.Any(equation => !equation.HasStock && equation.Variables.Any(j => j < 0));
    }

    public TimeSpan? Interval => _intervalTicks > 0 ? TimeSpan.FromTicks(_intervalTicks) : null;

    /// <summary>The rows at hand that have already come out.</summary>
    private int Context => (int)Math.Min(_next, _reconciler.Margin);

    private int Waiting => (_rows.Count / _width) - Context;

    public void Take(ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run)
    {
        for (int at = 0; at < rows.Length; at += _plant.Count)
        {
            _rows.AddRange(rows.Slice(at, _plant.Count));
            for (int leak = _plant.Count; leak < _width; leak++)
            {
                _rows.Add(0);
            }
        }

        _times.AddRange(clock.Times);
        Give(Math.Max(0, Waiting - _reconciler.Margin) / _reconciler.Stride * _reconciler.Stride, results, run);
    }

    public void Flush(StreamResults results, RunOptions run) => Give(Waiting, results, run);

    public IEnumerable<string> Notices()
    {
        if (_gaps > 0)
        {
            string gaps = _gaps == 1 ? "1 gap" : $"{_gaps:N0} gaps";
            yield return $"The lags were cut at {gaps} in time, first before {_firstGap.Time:s}, so nothing checks "
                + "what happened there. A node with a 'stock' balances across uneven steps.";
        }
    }

    public void Transfer(StateCodec codec)
    {
        _noise.Transfer(codec);
        codec.List(_rows);
        codec.List(_times);
        codec.Values<double>(_seam);
        codec.Value(ref _next);
        codec.Value(ref _intervalTicks);
        codec.Value(ref _gaps);
        codec.Value(ref _firstGap);
    }

    private void Give(int count, StreamResults results, RunOptions run)
    {
        _outlet.Begin(results, count);
        if (count == 0)
        {
            return;
        }

        ReadOnlySpan<double> rows = CollectionsMarshal.AsSpan(_rows);
        ReadOnlySpan<DateTime> times = CollectionsMarshal.AsSpan(_times);
        if (_next == 0)
        {
            int firstWindow = Math.Min(times.Length, _reconciler.Stride + _reconciler.Margin);
            _intervalTicks = Timeline.TypicalStep(times[..firstWindow])?.Ticks ?? 0;
        }

        int first = Context;
        SeriesPart part = new(first, count, Interval, _noise);
        _reconciler.Reconcile(rows, part, _solved.Findings, _solved.Open(count), times, run, _seam);
        for (int row = 0, at = first; row < count; row++, at++)
        {
            Moment now = new(_next++, times.IsEmpty ? default : times[at]);
            if (_hasLags && at > 0 && !times.IsEmpty && !Timeline.IsStep(now.Time - times[at - 1], Interval)
                && _gaps++ == 0)
            {
                _firstGap = now;
            }

            ReadOnlySpan<double> readings = rows.Slice(at * _width, _plant.Count);
            SetFinding(results.Findings, row);
            _outlet.Events.Add(now, results.Findings[row], readings);
            _outlet.Send(now, readings, _solved, _solved, row);
        }

        int spent = first + count - Context;
        _rows.RemoveRange(0, spent * _width);
        _times.RemoveRange(0, Math.Min(spent, _times.Count));
    }

    /// <summary>A leak's meter reads low by the flow that is lost.</summary>
    private void SetFinding(Findings findings, int row)
    {
        Finding found = _solved.Findings[row];
        if (found.Suspects is not [.., int last] || last < _plant.Count)
        {
            findings.Copy(row, found);
            return;
        }

        for (int k = 0; k < found.Suspects.Length; k++)
        {
            _biases[k] = found.Suspects[k] < _plant.Count ? found.Biases[k] : -found.Biases[k];
        }

        findings.Set(row, RowStatus.Upset, found.Score, found.Suspects, _biases.AsSpan(0, found.Suspects.Length));
        for (int k = 0; k < found.AlternativeCount; k++)
        {
            findings.AddAlternative(row, found.Alternative(k));
        }
    }
}
