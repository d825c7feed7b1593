namespace FastRecon.Reconciliation.Dynamics;

/// <summary>The time since the row before, and whether it is near enough to the usual for a lag to span it.</summary>
internal readonly record struct RowStep(TimeSpan Length, bool IsUsual);
