namespace FastRecon.Reconciliation.Solving;

internal enum Accuracy
{
    /// <summary>Enough to compare hypotheses.</summary>
    Rough,
    Exact,
}

internal enum Progress
{
    Pending,
    Converged,

    /// <summary>The lane holds the first step from the readings, which still points at a gross error.</summary>
    Diverged,

    /// <summary>The shared plan loses too much precision on this snapshot, or assumes what is false for it.</summary>
    NeedsOwnPlan,
}
