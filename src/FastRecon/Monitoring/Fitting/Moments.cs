using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>Running weighted sums for a mean and covariance. Only the lower triangle of the squares is kept.</summary>
internal sealed class Moments(int variables)
{
    private readonly Matrix _sum = new(1, variables), _squares = new(variables, variables);
    private double[] _inverse = [];

    public double Weight { get; private set; }

    public static Moments[] ForChunks(int chunks, int variables) =>
        [.. Enumerable.Range(0, chunks).Select(_ => new Moments(variables))];

    /// <summary>Adds the parts in order, so the result does not depend on which thread made which.</summary>
    public static Estimate Combine(IEnumerable<Moments> parts, double lostDegrees = 1)
    {
        int n = parts.First()._sum.Columns;
        double[] mean = new double[n];
        Matrix covariance = new(n, n);
        double weight = 0;
        foreach (Moments part in parts)
        {
            weight += part.Weight;
            TensorPrimitives.Add(mean, part._sum[0], mean);
            for (int i = 0; i < n; i++)
            {
                TensorPrimitives.Add(covariance[i][..(i + 1)], part._squares[i][..(i + 1)], covariance[i]);
            }
        }

        TensorPrimitives.Divide(mean, Math.Max(weight, double.Epsilon), mean);
        double divisor = weight > lostDegrees ? weight - lostDegrees : 1;
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                covariance[j, i] = covariance[i, j] = (covariance[i, j] - (weight * mean[i] * mean[j])) / divisor;
            }
        }

        return new(mean, covariance);
    }

    public IEnumerable<double> Mean() => _sum[0].ToArray().Select(sum => sum / Weight);

    public void Clear()
    {
        _sum.Clear();
        _squares.Clear();
        Weight = 0;
    }

    public static void Release(Moments[] parts) => Array.ForEach(parts, part => part._squares.Release());

    /// <summary>Adds one row of the block for each weight. Overwrites those rows.</summary>
    public void Add(Matrix block, ReadOnlySpan<double> weights, KernelSet kernels)
    {
        kernels.Weigh(block, weights, _sum);
        kernels.AddCrossProduct(block, block, weights.Length, _squares, lowerOnly: true);
        foreach (double weight in weights)
        {
            Weight += weight;
        }
    }

    /// <summary>
    /// Adds the covariance of a row's free cells given the others, the inverse of their part of Φ. Without it,
    /// reconstructed cells would fit the model perfectly and shrink it (the E step of Dempster, Laird and Rubin 1977).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddUncertainty(Elimination state)
    {
        int m = state.Depth;
        _inverse = _inverse.Length < m * m ? new double[2 * m * m] : _inverse;
        for (int i = m - 1; i >= 0; i--)
        {
            // Row i of (L·Lᵀ)⁻¹ from the rows below it (Takahashi's recurrence).
            Span<double> tail = _inverse.AsSpan((i * m) + i + 1, m - i - 1);
            double pivot = state.FactorEntry(i, i), diagonal = 1 / (pivot * pivot);
            tail.Clear();
            for (int k = i + 1; k < m; k++)
            {
                TensorPrimitives.MultiplyAdd(
                    _inverse.AsSpan((k * m) + i + 1, tail.Length), -state.FactorEntry(k, i) / pivot, tail, tail);
            }

            for (int k = i + 1; k < m; k++)
            {
                double entry = _inverse[(k * m) + i] = tail[k - i - 1];
                diagonal -= entry * state.FactorEntry(k, i) / pivot;
                _squares[Math.Max(state[i], state[k]), Math.Min(state[i], state[k])] += entry;
            }

            _squares[state[i], state[i]] += _inverse[(i * m) + i] = diagonal;
        }
    }
}
