using System.Collections.Concurrent;
using FastRecon.Kernels;
using FastRecon.Reconciliation.Searches;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation;

/// <summary>
/// Adjusts snapshots of a plant so that its equations hold, estimates what is unmeasured, and names the meters with
/// gross errors. The symbolic work is done once for each pattern of missing readings. Any number of threads may share
/// it.
/// </summary>
public sealed class Reconciler
{
    // Wide lanes pay when there are rows to fill them, and the plant's slots still fit the cache.
    private const int WideRows = 128, WideVariables = 200;
    private readonly PlanCache _plans;
    private readonly Thresholds _thresholds;
    private readonly ConcurrentDictionary<LaneSet, ScratchPool<ChunkWorker>> _workers = new();
    private readonly int _chunkRows;

    /// <summary>Prepares for a plant without lags.</summary>
    /// <exception cref="InputException">The options are out of range, or an exhaustive search would have too many
    /// sets.</exception>
    public Reconciler(Plant plant, ReconcileOptions? options = null)
    {
        Require.That(plant.MaxLag == 0, "This plant's equations have lags, so it needs a DynamicReconciler.");
        Plant = plant;
        Options = (options ?? new()).Checked();
        _plans = new(plant.Reduced());
        _thresholds = new(Options, _plans.Plant);
        DeletionSearch.RequireFeasible(Options, _plans.Complete);
        _chunkRows = Matrix.RoundUp(Math.Clamp(32_768 / plant.Count, 1, 1024), 8);
    }

    /// <summary>The plant.</summary>
    public Plant Plant { get; }

    /// <summary>The options in use.</summary>
    public ReconcileOptions Options { get; }

    /// <summary>
    /// Reconciles each snapshot on its own. One that does not converge is <see cref="RowStatus.Failed"/>, and the
    /// others go on.
    /// </summary>
    /// <param name="snapshots">Rows of <see cref="Plant.Variables"/>, row-major, with NaN for a missing reading. Cells
    /// of unmeasured variables are ignored.</param>
    /// <param name="findings">Receives a finding for each row. Its score is the global test over its limit.</param>
    /// <param name="estimates">Receives the numbers that are wanted.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public void Reconcile(
        ReadOnlySpan<double> snapshots, Findings findings, Estimates estimates, RunOptions? run = null)
    {
        int rows = Require.Rows(snapshots, Plant.Count);
        estimates.Check(rows, Plant, snapshots);
        run ??= RunOptions.Default;
        bool isSmall = Plant.Count <= WideVariables;

        // Idle lanes would only multiply the memory that a large snapshot goes through.
        LaneSet lanes = rows == 1 && !isSmall ? LaneSet.Single
            : rows >= WideRows && isSmall ? run.Kernels.Wide
            : run.Kernels.Narrow;
        ScratchPool<ChunkWorker> workers =
            _workers.GetOrAdd(lanes, static (lanes, owner) => owner.NewPool(lanes), this);
        Work work = new(this, new(snapshots, Plant.Count, findings, estimates), workers, run.Cancellation);
        Workers.For(findings.Reset(rows, _chunkRows), run, ref work);
    }

    /// <summary>Reconciles one snapshot. Unlike the batch form, it allocates.</summary>
    public ReconciledSnapshot Reconcile(ReadOnlySpan<double> snapshot)
    {
        Require.Length(snapshot, Plant.Count);
        return new(this, snapshot);
    }

    private ScratchPool<ChunkWorker> NewPool(LaneSet lanes) => new(() => new(_plans, _thresholds, lanes));

    private readonly ref struct Work(
        Reconciler owner, Batch batch, ScratchPool<ChunkWorker> workers, CancellationToken cancellation) : IChunkedWork
    {
        private readonly Batch _batch = batch;

        public void Run(int chunk)
        {
            ChunkWorker worker = workers.Rent();
            int first = chunk * owner._chunkRows;
            worker.Run(_batch, first, Math.Min(owner._chunkRows, _batch.Findings.Count - first), cancellation);
            workers.Return(worker);
        }
    }
}
