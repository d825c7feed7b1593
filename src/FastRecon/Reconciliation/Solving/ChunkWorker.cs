using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.Reconciliation.Searches;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// One worker's pass over rows. Rows with the same gaps share a plan, and go through the vector lanes in lockstep: a
/// lane takes the next row as soon as its own is done. The few that cannot use the shared plan are solved alone.
/// </summary>
internal sealed class ChunkWorker
{
    private readonly PlanCache _plans;
    private readonly Thresholds _thresholds;
    private readonly Solver _solver;
    private readonly Projection _projection;
    private readonly ResultWriter _writer;
    private readonly Job[] _jobs;
    private readonly int[] _missing;
    private readonly bool _projects, _mayAnchor;
    private Detours? _detours;
    private (Solver Solver, Estimator Estimator, DeletionSearch Deletions)? _alone;
    private int[] _waiting = [], _group = [];

    public ChunkWorker(PlanCache plans, Thresholds thresholds, LaneSet kernels, bool mayAnchor = true)
    {
        _mayAnchor = mayAnchor && !plans.Plant.IsLinear;
        _plans = plans;
        _thresholds = thresholds;
        _solver = new(plans, kernels);
        _missing = new int[plans.Plant.Count];
        _writer = new(plans, thresholds, reviews: thresholds.Options.Method != ReconcileMethod.Wls);
        _jobs = [.. _solver.Lanes.Select(lane => new Job(lane, Estimator.For(lane, thresholds)))];
        _projection = new(_solver, [.. _jobs.Select(job => job.Estimator)], _writer, thresholds);
        _projects = plans.HasFixedMatrix && !plans.Plant.HasDerived
            && thresholds.Options.Method is not (ReconcileMethod.Cauchy or ReconcileMethod.Contaminated);
    }

    private Detours Detours => _detours ??= new(_plans, _thresholds.Options);

    public void Run(in Batch batch, int first, int count, CancellationToken cancellation)
    {
        if (_waiting.Length < count)
        {
            _waiting = new int[count];
            _group = new int[count];
        }

        for (int i = 0; i < count; i++)
        {
            _waiting[i] = first + i;
        }

        while (count > 0)
        {
            Span<int> rows = TakeGroup(batch, ref count);
            bool projects = _projects && batch.Estimates.Covariances.IsEmpty;
            RunLanes(batch, rows[..(projects ? _projection.Run(batch, rows) : rows.Length)], cancellation);
        }
    }

    /// <summary>Takes the waiting rows that have the same gaps as the first, and binds their plan.</summary>
    [MethodImpl(SimdMath.Hot)]
    private Span<int> TakeGroup(in Batch batch, ref int waiting)
    {
        ReadOnlySpan<int> wanted = _solver.Load(batch.Readings(_waiting[0])).Missing;
        int taken = 0, left = 0;
        foreach (int row in _waiting.AsSpan(0, waiting))
        {
            int gaps = Lane.FindMissing(batch.Readings(row), _plans.Sigmas, _missing);
            bool isSame = gaps == wanted.Length && (gaps == 0 || _missing.AsSpan(0, gaps).SequenceEqual(wanted));
            (isSame ? ref _group[taken++] : ref _waiting[left++]) = row;
        }

        waiting = left;
        return _group.AsSpan(0, taken);
    }

    [MethodImpl(SimdMath.Hot)]
    private void RunLanes(in Batch batch, ReadOnlySpan<int> rows, CancellationToken cancellation)
    {
        for (int next = 0, busy = 0; next < rows.Length || busy > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (Job job in _jobs)
            {
                if (job.Row < 0 && next < rows.Length)
                {
                    job.Row = rows[next++];
                    job.IsFirstSolve = true;
                    busy++;
                    job.Lane.Load(batch.Readings(job.Row));
                    job.Lane.Iteration.Begin(Accuracy.Exact);
                }
            }

            _solver.Step();
            foreach (Job job in _jobs)
            {
                if (job.Row >= 0 && Advance(batch, job))
                {
                    job.Row = -1;
                    busy--;
                }
            }
        }
    }

    /// <summary>Takes in the step that was just made. True when the row is finished.</summary>
    private bool Advance(in Batch batch, Job job)
    {
        Progress progress = job.Lane.Iteration.Advance(isTailored: false);
        if (progress == Progress.Pending)
        {
            return false;
        }

        Estimator estimator = job.Estimator;
        if (progress == Progress.NeedsOwnPlan
            || (job.IsFirstSolve && Restarts.MayHelp(job.Lane, progress == Progress.Converged, _thresholds)))
        {
            estimator.Abandon();
            RunAlone(batch, job.Row);
            return true;
        }

        if (job.IsFirstSolve)
        {
            _writer.WriteTests(batch, job.Row, job.Lane, estimator.Verdict);
            job.IsFirstSolve = false;
        }

        Request request = estimator.Next(isSolved: progress == Progress.Converged);
        if (request == Request.Delete)
        {
            RunAlone(batch, job.Row);
        }
        else if (request == Request.Done)
        {
            Write(batch, job.Row, job.Lane, estimator.Verdict);
        }
        else
        {
            job.Lane.Iteration.Begin(request == Request.Exact ? Accuracy.Exact : Accuracy.Rough);
        }

        return request is Request.Delete or Request.Done;
    }

    private void RunAlone(in Batch batch, int row)
    {
        if (_alone is null)
        {
            Solver single = new(_plans);
            _alone = (single, Estimator.For(single.Lanes[0], _thresholds), new(single, _thresholds));
        }

        (Solver solver, Estimator estimator, DeletionSearch deletions) = _alone.Value;
        Lane lane = solver.Load(batch.Readings(row));
        Plan usual = lane.Plan;
        bool isSolved = solver.Converge();
        if (_mayAnchor && usual.Anchors.Length > 0 && (!isSolved || HasCollapsed(usual, lane))
            && Detours.Anchor(batch, row, usual))
        {
            return;
        }

        isSolved = Restarts.MayHelp(lane, isSolved, _thresholds)
            ? Restarts.Solve(solver, batch.Readings(row), _thresholds)
            : isSolved;
        _writer.WriteTests(batch, row, lane, estimator.Verdict);
        Request request;
        while ((request = estimator.Next(isSolved)) is Request.Rough or Request.Exact)
        {
            isSolved = solver.Converge(request == Request.Exact ? Accuracy.Exact : Accuracy.Rough);
        }

        if (request == Request.Delete)
        {
            deletions.Run(batch.Readings(row), estimator.Verdict);
        }

        Write(batch, row, lane, estimator.Verdict);
    }

    /// <summary>Whether a solution claims to know what the readings cannot determine, as zero flows do.</summary>
    private static bool HasCollapsed(Plan usual, Lane lane) =>
        Array.Exists(usual.Anchors, j => lane.Plan.Classes[j] == VariableClass.Observable);

    private void Write(in Batch batch, int row, Lane lane, Verdict verdict)
    {
        _writer.Write(batch, row, lane, verdict);
        if (_writer.HasFailed)
        {
            Detours.Salvage(batch, row);
        }
        else if (_writer.BreaksBound)
        {
            Detours.BindDefinitions(batch, row);
        }
    }

    private sealed class Job(Lane lane, Estimator estimator)
    {
        public Lane Lane => lane;

        public Estimator Estimator => estimator;

        /// <summary>The row in the lane, or -1.</summary>
        public int Row { get; set; } = -1;

        public bool IsFirstSolve { get; set; }
    }
}
