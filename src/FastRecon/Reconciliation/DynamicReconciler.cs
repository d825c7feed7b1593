using FastRecon.Kernels;
using FastRecon.Reconciliation.Dynamics;
using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>
/// Reconciles a series of a plant with lags or stocks, over a sliding window (Maquin and Ragot 1991, section 4). A
/// window's equations are banded, so the cost is linear in the length of the series. Each window goes on from the
/// values of the one before, so the equations hold in every row. Any number of threads may share it.
/// </summary>
/// <remarks>
/// With <see cref="ReconcileMethod.Wls"/> every reading is kept. With any other method, a Page-Hinkley test on the
/// adjustments finds where each meter's faults start and end, and those readings are left out.
/// </remarks>
public sealed class DynamicReconciler
{
    // The margins are solved twice, and at this length add half to the work.
    private const int StridesPerWindow = 4;
    private readonly ScratchPool<Sweep> _sweeps;

    /// <summary>Prepares for a plant.</summary>
    /// <exception cref="InputException">The options are out of range.</exception>
    public DynamicReconciler(Plant plant, ReconcileOptions? options = null)
        : this(plant, options, Errors.Independent)
    {
    }

    internal DynamicReconciler(Plant plant, ReconcileOptions? options, Errors errors)
    {
        Plant = plant;
        Options = (options ?? new()).Checked();
        Margin = Math.Max(Options.Window, plant.MaxLag);
        Windows = new(plant.Reduced(), Options, errors);
        _sweeps = new(() => new(this));
    }

    /// <summary>The plant.</summary>
    public Plant Plant { get; }

    /// <summary>The options in use.</summary>
    public ReconcileOptions Options { get; }

    /// <summary>The rows that a window has on each side of those that it gives results for.</summary>
    internal int Margin { get; }

    /// <summary>The rows that a window gives results for.</summary>
    internal int Stride => StridesPerWindow * Margin;

    /// <summary>How many rows before and after a row its result can depend on, when windows are not joined.</summary>
    internal int ContextRows => Stride + Margin;

    internal WindowCache Windows { get; }

    /// <summary>Reconciles a whole series. A row's χ², degrees of freedom and score are those of its window.</summary>
    /// <param name="series">Rows of <see cref="Plant.Variables"/>, row-major, with NaN for a missing reading.</param>
    /// <param name="findings">Receives a finding for each row.</param>
    /// <param name="estimates">Receives the numbers that are wanted.</param>
    /// <param name="times">Each row's time, if known. Lags then do not reach across a gap, and stocks do.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    /// <exception cref="InputException">A stock's flows are per unit of time, and there are no times.</exception>
    public void Reconcile(
        ReadOnlySpan<double> series,
        Findings findings,
        Estimates estimates,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null)
    {
        int rows = Require.Rows(series, Plant.Count);
        Require.EmptyOrLength(times, rows);
        Reconcile(series, new(0, rows, Timeline.TypicalStep(times)), findings, estimates, times, run, seam: []);
    }

    /// <summary>
    /// Gives results for some strides of the rows. With a <see cref="Margin"/> on each side they are those of the whole
    /// series. The seam holds the values of the rows just before the part, and receives those of its last rows.
    /// </summary>
    internal void Reconcile(
        ReadOnlySpan<double> series,
        SeriesPart part,
        Findings findings,
        Estimates estimates,
        ReadOnlySpan<DateTime> times,
        RunOptions? run,
        Span<double> seam)
    {
        estimates.Check(part.Count, Plant, series);
        if (!estimates.Covariances.IsEmpty)
        {
            throw new ArgumentException("Covariances need a plant without lags.", nameof(estimates));
        }

        if (part.Count > 0 && times.IsEmpty)
        {
            Plant.RequireNoClock();
        }

        findings.Reset(part.Count, Stride, part.Lead(Stride));
        ReadOnlySpan<double> own = series.Slice(part.First * Plant.Count, part.Count * Plant.Count);
        Sweep sweep = _sweeps.Rent();
        sweep.Run(
            series, times, part, new Batch(own, Plant.Count, findings, estimates), seam, run ?? RunOptions.Default);
        _sweeps.Return(sweep);
    }
}

/// <summary>The rows to give results for, and the usual time between rows.</summary>
internal readonly record struct SeriesPart(int First, int Count, TimeSpan? Interval, WindowNoise? Noise = null)
{
    /// <summary>
    /// For a series that is cut anywhere and solved in any order: the position in it of the first row at hand. Its
    /// windows cannot go on from each other, so they are not joined.
    /// </summary>
    public long? Position { get; init; }

    /// <summary>The rows of its first stride that come before the part.</summary>
    public int Lead(int stride) => Position is long position ? (int)((position + First) % stride) : 0;
}
