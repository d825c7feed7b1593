using System.Numerics.Tensors;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Carries the readings' covariance V through a solved lane. To first order an estimate is aᵀy, a weighted sum of the
/// readings, so two estimates have the covariance aᵀVb (Maquin and Ragot 1991, equation 11).
/// </summary>
internal sealed class Propagation(Lane lane, Derivation? derivation)
{
    /// <summary>The weights a of a variable or an output, and Va.</summary>
    public (double[] Weights, double[] Spread) Of(int quantity)
    {
        double[] weights = new double[lane.Readings.Length], spread = new double[weights.Length];
        bool isDerived = derivation?.IsDerived(quantity) ?? false;
        lane.Solver.Uncertainty.Weigh(
            lane, isDerived ? derivation!.Slopes(quantity) : [new(quantity, 1)], weights, spread);
        return (weights, spread);
    }

    /// <summary>The covariance of all the variables, row-major, with NaN for those that have no value.</summary>
    public void Covariances(ReadOnlySpan<double> values, Span<double> matrix)
    {
        int n = values.Length;
        double[]?[] weights = new double[n][];
        for (int i = 0; i < n; i++)
        {
            double[]? spread = null;
            if (!double.IsNaN(values[i]))
            {
                (weights[i], spread) = Of(i);
            }

            for (int j = 0; j <= i; j++)
            {
                matrix[(i * n) + j] = matrix[(j * n) + i] =
                    spread is null || weights[j] is not double[] other
                        ? double.NaN
                        : TensorPrimitives.Dot<double>(other, spread);
            }
        }
    }
}
