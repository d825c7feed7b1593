using FastRecon.Kernels;
using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// One pass of windows over a series. A few are searched for faults side by side; then each in turn is joined to the
/// one before, and written.
/// </summary>
internal sealed class Sweep(DynamicReconciler owner)
{
    // Enough to keep the threads busy when some windows take longer than others.
    private const int WindowsPerThread = 4;
    private readonly int _n = owner.Plant.Count;
    private readonly double[] _seam = new double[owner.Plant.MaxLag * owner.Plant.Count];
    private readonly RowStep[] _steps = new RowStep[owner.Stride + (2 * owner.Margin)];
    private readonly List<Window> _wave = [];

    private enum Stage
    {
        Begin,
        Complete,
    }

    public void Run(
        ReadOnlySpan<double> series,
        ReadOnlySpan<DateTime> times,
        SeriesPart part,
        in Batch results,
        Span<double> seam,
        RunOptions run)
    {
        Array.Fill(_seam, double.NaN);
        seam.CopyTo(_seam);
        RunOptions quiet = run.Quiet;
        for (int row = part.First, end = part.First + part.Count; row < end;)
        {
            _wave.Clear();
            while (row < end && _wave.Count / WindowsPerThread < run.Threads)
            {
                _wave.Add(Cut(row, series.Length / _n, times, part));
                row = _wave[^1].End;
            }

            Search search = new(_wave, series, _n, Stage.Begin);
            Workers.For(_wave.Count, quiet, ref search);
            foreach (Window window in _wave)
            {
                window.Solver.Persistence?.Consult(part.Noise!);
            }

            search = new(_wave, series, _n, Stage.Complete);
            Workers.For(_wave.Count, quiet, ref search);
            foreach (Window window in _wave)
            {
                if (part.Position is not null)
                {
                    Array.Fill(_seam, double.NaN);
                }

                Write(window, series, results, part.First);
            }

            run.Progress?.Report((double)(row - part.First) / part.Count);
        }

        _seam.AsSpan(0, seam.Length).CopyTo(seam);
    }

    /// <summary>The window that gives results from this row to the end of its stride, or to a gap.</summary>
    private Window Cut(int row, int rows, ReadOnlySpan<DateTime> times, SeriesPart part)
    {
        int start = row - ((row - part.First + part.Lead(owner.Stride)) % owner.Stride), end = start + owner.Stride;
        int least = Math.Max(0, start - owner.Margin), most = Math.Min(rows, end + owner.Margin);
        int from = row, to = row + 1;
        bool neverBreaks = times.IsEmpty || owner.Windows.HasStocks;
        while (from > least && (neverBreaks || Step(times, from, part).IsUsual))
        {
            from--;
        }

        while (to < most && (neverBreaks || Step(times, to, part).IsUsual))
        {
            to++;
        }

        Span<RowStep> steps = _steps.AsSpan(0, owner.Windows.HasStocks && !times.IsEmpty ? to - from : 0);
        for (int k = 0; k < steps.Length; k++)
        {
            steps[k] = k == 0 ? default : Step(times, from + k, part);
        }

        ScratchPool<WindowSolver> pool = owner.Windows.For(to - from, steps);
        return new(from, to, row, Math.Min(Math.Min(end, to), part.First + part.Count), pool, pool.Rent());
    }

    private static RowStep Step(ReadOnlySpan<DateTime> times, int row, SeriesPart part) =>
        new(times[row] - times[row - 1], Timeline.IsStep(times[row] - times[row - 1], part.Interval));

    private void Write(Window window, ReadOnlySpan<double> series, in Batch results, int firstResult)
    {
        int before = window.First - window.From, pinned = Math.Min(before, owner.Plant.MaxLag);
        window.Solver.Join(series[(window.From * _n)..(window.To * _n)], before, _seam.AsSpan(^(pinned * _n)));
        for (int row = window.First; row < window.End; row++)
        {
            window.Solver.Write(row - window.From, results, row - firstResult);
        }

        int fresh = Math.Min(_seam.Length, (window.End - window.First) * _n);
        _seam.AsSpan(fresh).CopyTo(_seam);
        window.Solver.Values[..((window.End - window.From) * _n)][^fresh..].CopyTo(_seam.AsSpan(^fresh));
        window.Pool.Return(window.Solver);
    }

    /// <summary>
    /// It solves the rows from <c>From</c> to <c>To</c>, and gives those from <c>First</c> to <c>End</c>.
    /// </summary>
    private readonly record struct Window(
        int From, int To, int First, int End, ScratchPool<WindowSolver> Pool, WindowSolver Solver);

    private readonly ref struct Search(List<Window> wave, ReadOnlySpan<double> series, int n, Stage stage)
        : IChunkedWork
    {
        private readonly ReadOnlySpan<double> _series = series;

        public void Run(int chunk)
        {
            Window window = wave[chunk];
            ReadOnlySpan<double> readings = _series[(window.From * n)..(window.To * n)];
            if (stage == Stage.Begin)
            {
                window.Solver.Begin(readings, window.End - window.First);
            }
            else
            {
                window.Solver.Complete(readings);
            }
        }
    }
}
