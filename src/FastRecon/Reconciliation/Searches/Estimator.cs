using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation.Searches;

/// <summary>What an estimator wants next.</summary>
internal enum Request
{
    /// <summary>A rough solve with the variances that it has set.</summary>
    Rough,

    /// <summary>An exact one.</summary>
    Exact,

    /// <summary>A <see cref="DeletionSearch"/>, which changes the plan and so cannot stay in lockstep.</summary>
    Delete,

    /// <summary>Nothing: the lane and the verdict are the result.</summary>
    Done,
}

/// <summary>
/// A method of reconciliation, as a coroutine. It sets its lane's variances and yields for a solve, so that snapshots
/// at different stages of their searches can share one vector factorisation.
/// </summary>
internal abstract class Estimator(Lane lane, Thresholds thresholds)
{
    private IEnumerator<Request>? _steps;

    public Verdict Verdict { get; } = new();

    protected Lane Lane => lane;

    protected Thresholds Thresholds => thresholds;

    /// <summary>Whether what is left of χ² is too large for sound readings.</summary>
    protected bool LeavesTooMuch => lane.ChiSquare > thresholds.Leftover(lane.Plan.DegreesOfFreedom);

    public static Estimator For(Lane lane, Thresholds thresholds) => thresholds.Options.Method switch
    {
        ReconcileMethod.Robust => new RobustSearch(lane, thresholds),
        ReconcileMethod.Cauchy => new Reweighting(lane, thresholds, thresholds.Options.Cauchy),
        ReconcileMethod.Contaminated =>
            new Reweighting(lane, thresholds, thresholds.Options.Contaminated, thresholds.Options.ContaminatedAssay),
        _ => new LeastSquares(lane, thresholds),
    };

    /// <summary>Continues after a solve. The first for each snapshot is least squares.</summary>
    public Request Next(bool isSolved)
    {
        Verdict.IsSolved = isSolved;
        (_steps ??= Steps()).MoveNext();
        return _steps.Current;
    }

    public void Abandon() => _steps = null;

    /// <summary>Loops over snapshots for ever, so that a new one allocates nothing.</summary>
    protected abstract IEnumerator<Request> Steps();
}
