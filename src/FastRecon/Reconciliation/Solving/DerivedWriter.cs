using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Writes what follows from a row's solution: defined variables, outputs, weights and the covariance.
/// </summary>
internal sealed class DerivedWriter(PlanCache plans)
{
    private readonly Derivation? _derivation = plans.Plant.HasDerived ? new(plans) : null;
    private readonly double[] _all = new double[plans.Plant.Count + plans.Plant.AllOutputs.Length];

    /// <inheritdoc cref="Derivation.BreaksBound"/>
    public bool BreaksBound => _derivation is { BreaksBound: true };

    /// <param name="batch">The call.</param>
    /// <param name="row">The row.</param>
    /// <param name="lane">Its solution, or null if it failed.</param>
    /// <param name="values">Its values, which gain those of the defined variables.</param>
    public void Write(in Batch batch, int row, Lane? lane, Span<double> values)
    {
        if (_derivation is not null)
        {
            Derive(_derivation, batch, row, lane, values);
        }

        Span<double> weights = batch.RowOf(batch.Estimates.Weights, row);
        for (int j = 0; j < weights.Length; j++)
        {
            bool isRead = plans.Sigmas[j] > 0 && !double.IsNaN(batch.Readings(row)[j]);
            weights[j] = lane is null || !isRead ? double.NaN
                : lane.Sigmas[j] > 0 ? lane.Sigmas[j] * lane.Sigmas[j] / lane.Variance(j)
                : 0;
        }

        if (!batch.Estimates.Covariances.IsEmpty)
        {
            int cells = values.Length * values.Length;
            Span<double> matrix = batch.Estimates.Covariances.Slice(row * cells, cells);
            matrix.Fill(double.NaN);
            if (lane is not null)
            {
                new Propagation(lane, _derivation).Covariances(values, matrix);
            }
        }
    }

    private void Derive(Derivation derivation, in Batch batch, int row, Lane? lane, Span<double> values)
    {
        int n = values.Length, outputs = _all.Length - n;
        Array.Fill(_all, double.NaN);
        values.CopyTo(_all);
        if (lane is not null)
        {
            derivation.Run(lane, _all);
        }

        _all.AsSpan(0, n).CopyTo(values);
        if (!batch.Estimates.Outputs.IsEmpty)
        {
            _all.AsSpan(n).CopyTo(batch.Estimates.Outputs[(row * outputs)..]);
        }

        foreach (int quantity in derivation.Quantities)
        {
            Span<double> table = quantity < n ? batch.Estimates.Deviations : batch.Estimates.OutputDeviations;
            if (!table.IsEmpty)
            {
                int cell = quantity < n ? (row * n) + quantity : (row * outputs) + quantity - n;
                table[cell] = double.IsNaN(_all[quantity])
                    ? double.NaN
                    : Math.Sqrt(lane!.Solver.Uncertainty.Variance(lane, derivation.Slopes(quantity)));
            }
        }
    }
}
