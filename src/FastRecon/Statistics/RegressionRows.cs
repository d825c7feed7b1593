using System.Numerics.Tensors;

namespace FastRecon.Statistics;

/// <summary>
/// The complete rows of a regression, column by column: ones, the predictors, then the response. Each is measured from
/// its median, so that a large offset costs no digits. Coefficients are in the order of the columns.
/// </summary>
internal sealed class RegressionRows
{
    private readonly double[][] _columns, _scratch;
    private readonly double[] _medians;
    private readonly int[] _sources;

    private RegressionRows(double[][] columns, double[] medians, int[] sources) =>
        (_columns, _medians, _sources, _scratch) =
            (columns, medians, sources, [.. columns.Select(_ => new double[sources.Length])]);

    public int Count => _sources.Length;

    public int Unknowns => _columns.Length - 1;

    /// <summary>A residual below this is rounding.</summary>
    public double Resolution { get; private init; }

    public static RegressionRows Complete(ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses)
    {
        int width = predictors.Length / responses.Length;
        Require.Length(predictors, Math.Max(width, 1) * responses.Length);
        List<int> sources = [];
        for (int i = 0; i < responses.Length; i++)
        {
            if (double.IsFinite(responses[i]) && TensorPrimitives.IsFiniteAll(predictors.Slice(i * width, width)))
            {
                sources.Add(i);
            }
        }

        Require.That(
            sources.Count > width + 1,
            $"Too few rows: {width + 1} coefficients need {width + 2} complete rows, and there are {sources.Count}.");
        double[][] columns = [.. Enumerable.Range(0, width + 2).Select(_ => new double[sources.Count])];
        double[] medians = new double[width + 2];
        Array.Fill(columns[0], 1);
        for (int j = 1; j < columns.Length; j++)
        {
            for (int i = 0; i < sources.Count; i++)
            {
                columns[j][i] = j <= width ? predictors[(sources[i] * width) + j - 1] : responses[sources[i]];
            }

            medians[j] = RobustEstimate.Median(columns[j]);
            TensorPrimitives.Subtract(columns[j], medians[j], columns[j]);
        }

        return new(columns, medians, [.. sources])
        {
            Resolution = Math.Max(1e-13 * RobustEstimate.MadSigma(columns[^1]), 1e-150),
        };
    }

    public RegressionRows Subset(int[] rows) =>
        new([.. _columns.Select(column => Array.ConvertAll(rows, i => column[i]))], _medians, rows);

    public double Intercept(double[] coefficients) =>
        _medians[^1] + coefficients[0] - TensorPrimitives.Dot<double>(coefficients, _medians.AsSpan(0, Unknowns));

    public double[] Residuals(double[] coefficients)
    {
        double[] residuals = [.. _columns[^1]];
        for (int j = 0; j < Unknowns; j++)
        {
            TensorPrimitives.MultiplyAdd(_columns[j], -coefficients[j], residuals, residuals);
        }

        return residuals;
    }

    /// <summary>
    /// From the median size of the residuals, leaving out as many of the smallest as a fit can make zero.
    /// </summary>
    public double Sigma(double[] residuals) =>
        OrderStatistics.MadToSigma * OrderStatistics.Quantile(
            Array.ConvertAll(residuals, Math.Abs), 0.5 * (Count - 1 + Unknowns) / (Count - 1));

    /// <summary>Puts a value for each complete row at that row's place in the input.</summary>
    public void Scatter(double[] values, Span<double> destination)
    {
        destination.Fill(double.NaN);
        for (int i = 0; i < Count && !destination.IsEmpty; i++)
        {
            destination[_sources[i]] = values[i];
        }
    }

    /// <summary>
    /// Weighted least squares by modified Gram-Schmidt, which unlike the normal equations does not square the condition
    /// number.
    /// </summary>
    /// <param name="weights">A weight for each row, or null for equal ones.</param>
    /// <param name="dependent">When the result is null, the first column that follows from those before it.</param>
    public double[]? Solve(double[]? weights, out int dependent)
    {
        double[] roots = weights is null ? _columns[0] : Array.ConvertAll(weights, Math.Sqrt);
        double[,] triangle = new double[Unknowns, Unknowns + 1];
        for (dependent = 0; dependent <= Unknowns; dependent++)
        {
            double[] column = _scratch[dependent];
            TensorPrimitives.Multiply<double>(_columns[dependent], roots, column);
            double length = TensorPrimitives.Norm<double>(column);
            for (int k = 0; k < dependent; k++)
            {
                triangle[k, dependent] = TensorPrimitives.Dot<double>(_scratch[k], column);
                TensorPrimitives.MultiplyAdd(_scratch[k], -triangle[k, dependent], column, column);
            }

            if (dependent < Unknowns)
            {
                double left = triangle[dependent, dependent] = TensorPrimitives.Norm<double>(column);
                if (!(left > 1e-10 * length))
                {
                    return null;
                }

                TensorPrimitives.Divide(column, left, column);
            }
        }

        return BackSubstitute(triangle);
    }

    private double[] BackSubstitute(double[,] triangle)
    {
        double[] coefficients = new double[Unknowns];
        for (int j = Unknowns - 1; j >= 0; j--)
        {
            double sum = triangle[j, Unknowns];
            for (int k = j + 1; k < Unknowns; k++)
            {
                sum -= triangle[j, k] * coefficients[k];
            }

            coefficients[j] = sum / triangle[j, j];
        }

        return coefficients;
    }
}
