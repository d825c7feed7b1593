using System.Runtime.CompilerServices;

namespace FastRecon.Reconciliation.Solving;

/// <summary>The arguments of one call.</summary>
internal readonly ref struct Batch(
    ReadOnlySpan<double> snapshots, int variables, Findings findings, Estimates estimates)
{
    private readonly ReadOnlySpan<double> _snapshots = snapshots;

    public Findings Findings { get; } = findings;

    public Estimates Estimates { get; } = estimates;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Readings(int row, int count = 1) =>
        _snapshots.Slice(row * variables, count * variables);

    /// <summary>Rows of one of the <see cref="Estimates"/>, or nothing if that is not wanted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> RowOf(Span<double> table, int row, int count = 1) =>
        table.IsEmpty ? table : table.Slice(row * variables, count * variables);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetGlobalTest(int row, double chiSquare, int dof)
    {
        if (!Estimates.ChiSquare.IsEmpty)
        {
            Estimates.ChiSquare[row] = chiSquare;
        }

        if (!Estimates.DegreesOfFreedom.IsEmpty)
        {
            Estimates.DegreesOfFreedom[row] = dof;
        }
    }
}
