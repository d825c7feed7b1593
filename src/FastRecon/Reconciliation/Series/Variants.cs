namespace FastRecon.Reconciliation.Series;

/// <summary>Reconcilers for the plant without the balances that do not hold, because a node leaks or fills.</summary>
internal sealed class Variants(Plant plant, ReconcileOptions options)
{
    // Each transient may drop another balance, so the oldest variants go.
    private const int MostKept = 32;
    private readonly List<(Equation[] Dropped, Reconciler Chosen, Reconciler Plain)> _kept = [];

    /// <summary>With the chosen method, and with least squares. A node goes with its assay balances.</summary>
    public (Reconciler Chosen, Reconciler Plain) Without(ReadOnlySpan<Equation> dropped)
    {
        foreach ((Equation[] key, Reconciler chosen, Reconciler plain) in _kept)
        {
            if (dropped.SequenceEqual(key, ReferenceEqualityComparer.Instance))
            {
                return (chosen, plain);
            }
        }

        return Make([.. dropped]);
    }

    private (Reconciler Chosen, Reconciler Plain) Make(Equation[] dropped)
    {
        Plant variant = dropped.Length == 0 ? plant : plant.With(plant.AllEquations.Where(IsKept), []);
        Reconciler chosen = new(variant, options), plain = new(variant, options with { Method = ReconcileMethod.Wls });
        if (_kept.Count == MostKept)
        {
            _kept.RemoveAt(1);
        }

        _kept.Add((dropped, chosen, plain));
        return (chosen, plain);

        bool IsKept(Equation equation) =>
            !dropped.Any(
                gone => ReferenceEquals(gone, equation) || (gone.Node is not null && gone.Node == equation.Node));
    }
}
