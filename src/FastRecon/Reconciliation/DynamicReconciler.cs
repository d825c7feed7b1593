using System.Collections.Concurrent;
using FastRecon.Kernels;
using FastRecon.Reconciliation.Dynamics;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>
/// Reconciles a series of a plant whose equations have lags, over a sliding window (Maquin and Ragot 1991, section 4). A window's
/// equations are banded, so the cost is linear in the length of the series. Any number of threads may share it.
/// </summary>
/// <remarks>
/// With <see cref="ReconcileMethod.Wls"/> every reading is kept. With any other method, a Page-Hinkley test on the adjustments finds
/// where each meter's faults start and end, and those readings are left out.
/// </remarks>
public sealed class DynamicReconciler
{
    private const int StridesPerWindow = 4;
    private readonly ConcurrentDictionary<int, ScratchPool<WindowSolver>> _solversByLength = new();
    private readonly int _margin;

    /// <summary>Prepares for a plant.</summary>
    /// <exception cref="InputException">The options are out of range.</exception>
    public DynamicReconciler(Plant plant, ReconcileOptions? options = null)
    {
        (Plant, Options) = (plant, (options ?? new()).Checked());
        _margin = Math.Max(Options.Window, plant.MaxLag);
    }

    /// <summary>The plant.</summary>
    public Plant Plant { get; }

    /// <summary>The options in use.</summary>
    public ReconcileOptions Options { get; }

    /// <summary>How many rows before and after a row its result can depend on.</summary>
    internal int ContextRows => Stride + _margin;

    private int Stride => StridesPerWindow * _margin;

    /// <summary>Reconciles a whole series. A row's χ², degrees of freedom and score are those of its window.</summary>
    /// <param name="series">Equally spaced rows of <see cref="Plant.Variables"/>, row-major, with NaN for a missing reading.</param>
    /// <param name="findings">Receives a finding for each row.</param>
    /// <param name="estimates">Receives the numbers that are wanted.</param>
    /// <param name="times">Each row's time, if known. Lags then do not reach across a gap.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public void Reconcile(ReadOnlySpan<double> series, Findings findings, Estimates estimates, ReadOnlySpan<DateTime> times = default, RunOptions? run = null)
    {
        int rows = Require.Rows(series, Plant.Count);
        Require.EmptyOrLength(times, rows);
        Reconcile(series, new(0, rows, 0, Timeline.TypicalStep(times)), findings, estimates, times, run);
    }

    /// <summary>Gives results for a part of the rows. With <see cref="ContextRows"/> on each side they are those of the whole series.</summary>
    internal void Reconcile(ReadOnlySpan<double> series, SeriesPart part, Findings findings, Estimates estimates, ReadOnlySpan<DateTime> times, RunOptions? run)
    {
        estimates.Check(part.Count, Plant, series);
        // Windows end where the position in the whole series is a multiple of the stride, and each fills one chunk of the findings.
        int lead = (int)((part.Position + part.First) % Stride);
        Work work = new(
            this, series, times, part, new(series.Slice(part.First * Plant.Count, part.Count * Plant.Count), Plant.Count, findings, estimates), lead);
        Workers.For(findings.Reset(part.Count, Stride, lead), run ?? RunOptions.Default, ref work);
    }

    private ScratchPool<WindowSolver> Solvers(int rows) => _solversByLength.GetOrAdd(rows, static (rows, owner) =>
    {
        PlanCache plans = new(owner.Plant.Unrolled(rows));
        Thresholds thresholds = new(owner.Options, plans.Plant);
        return new(() => new(plans, thresholds, owner.Plant.Count));
    }, this);

    private readonly ref struct Work(
        DynamicReconciler owner, ReadOnlySpan<double> series, ReadOnlySpan<DateTime> times, SeriesPart part, Batch results, int lead) : IChunkedWork
    {
        private readonly ReadOnlySpan<double> _series = series;
        private readonly ReadOnlySpan<DateTime> _times = times;
        private readonly Batch _results = results;

        public void Run(int chunk)
        {
            int n = owner.Plant.Count, start = part.First - lead + (chunk * owner.Stride), end = start + owner.Stride;
            int least = Math.Max(0, start - owner._margin), most = Math.Min(_series.Length / n, end + owner._margin);
            for (int row = Math.Max(start, part.First), last = Math.Min(end, part.First + part.Count); row < last;)
            {
                (int from, int to) = (row, row + 1);
                while (from > least && Follows(from))
                {
                    from--;
                }

                while (to < most && Follows(to))
                {
                    to++;
                }

                ScratchPool<WindowSolver> solvers = owner.Solvers(to - from);
                WindowSolver window = solvers.Rent();
                window.Solve(_series[(from * n)..(to * n)]);
                for (; row < Math.Min(last, to); row++)
                {
                    window.Write(row - from, _results, row - part.First);
                }

                solvers.Return(window);
            }
        }

        private bool Follows(int row) => _times.IsEmpty || Timeline.IsStep(_times[row] - _times[row - 1], part.Interval);
    }
}

/// <summary>The rows to give results for, the position in the whole series of the first row at hand, and the usual time between rows.</summary>
internal readonly record struct SeriesPart(int First, int Count, long Position, TimeSpan? Interval);
