using System.Numerics.Tensors;

namespace FastRecon.Statistics;

/// <summary>The choices for <see cref="RobustRegression.Fit"/>.</summary>
public sealed record RegressionOptions
{
    /// <summary>What a residual costs. The default is Cauchy's function, as in Ragot 2021.</summary>
    public Loss Loss { get; init; } = Loss.Cauchy();

    /// <summary>
    /// The standard deviation of a sound residual, if it is known. By default it is estimated from the median residual.
    /// </summary>
    public double? Sigma { get; init; }
}

/// <summary>A fitted line or plane. It is immutable.</summary>
public sealed class RegressionFit
{
    private readonly double[] _slopes;

    internal RegressionFit(double intercept, double[] slopes, double sigma, bool converged) =>
        (Intercept, _slopes, Sigma, Converged) = (intercept, slopes, sigma, converged);

    /// <summary>The response where every predictor is zero.</summary>
    public double Intercept { get; }

    /// <summary>The coefficient of each predictor.</summary>
    public ReadOnlySpan<double> Slopes => _slopes;

    /// <summary>The standard deviation of a sound residual, by which the loss was scaled.</summary>
    public double Sigma { get; }

    /// <summary>Whether the iteration settled.</summary>
    public bool Converged { get; }

    /// <summary>The response to one row of predictors. NaN if one of them is missing.</summary>
    public double Predict(params ReadOnlySpan<double> predictors)
    {
        Require.Length(predictors, _slopes.Length);
        return Intercept + TensorPrimitives.Dot(predictors, _slopes);
    }
}

/// <summary>M-estimator regression by reweighted least squares (Ragot 2021, equations 18 to 22).</summary>
public static class RobustRegression
{
    // A scale that follows the median for ever can hop between two values, so it is fixed after a while.
    private const int RescaledIterations = 20, MaxIterations = 1000;

    /// <summary>Fits a response to its predictors and a constant. Rows with a missing value are skipped.</summary>
    /// <param name="predictors">A row for each response, row-major. For a line, simply the x values.</param>
    /// <param name="responses">The y values.</param>
    /// <param name="weights">
    /// If not empty, receives each row's weight: near 1 if it is sound, near 0 for an outlier, NaN if it was skipped.
    /// </param>
    /// <param name="options">The loss and its scale.</param>
    /// <param name="run">Cancellation.</param>
    /// <exception cref="InputException">
    /// There are too few complete rows, or a predictor is constant or follows from the others.
    /// </exception>
    public static RegressionFit Fit(
        ReadOnlySpan<double> predictors,
        ReadOnlySpan<double> responses,
        Span<double> weights = default,
        RegressionOptions? options = null,
        RunOptions? run = null)
    {
        options = options ?? new();
        run = run ?? RunOptions.Default;
        Require.That(
            options.Sigma is null or (> 0 and < double.PositiveInfinity),
            $"The standard deviation must be positive, not {options.Sigma}.");
        Require.That(!responses.IsEmpty && !predictors.IsEmpty, "There are no rows to fit.");
        Require.Destination(weights, responses.Length, responses);
        RegressionRows rows = RegressionRows.Complete(predictors, responses);
        double[] coefficients = RegressionStart.Find(rows, run.Cancellation), residuals = rows.Residuals(coefficients);
        double[] rowWeights = new double[rows.Count];
        double sigma = 0;
        bool converged = false;
        for (int iteration = 0; iteration < MaxIterations && !converged; iteration++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            sigma = iteration < RescaledIterations ? options.Sigma ?? rows.Sigma(residuals) : sigma;
            Weigh(residuals, options.Loss, Math.Max(sigma, rows.Resolution), rowWeights);
            if (rows.Solve(rowWeights, out _) is not double[] next)
            {
                // Only outliers tell the predictors apart. That is no fault if the other rows fit exactly.
                converged = sigma <= rows.Resolution;
                break;
            }

            double[] before = residuals;
            coefficients = next;
            residuals = rows.Residuals(next);
            converged = LargestMove(before, residuals, rowWeights) <= (1e-9 * sigma) + rows.Resolution;
        }

        rows.Scatter(rowWeights, weights);
        return new(rows.Intercept(coefficients), coefficients[1..], sigma, converged);
    }

    private static void Weigh(double[] residuals, Loss loss, double sigma, double[] weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = loss.Weight(residuals[i] / sigma);
        }
    }

    /// <summary>Weighted, because the residual of a gross error moves by its own rounding.</summary>
    private static double LargestMove(double[] before, double[] after, double[] weights) =>
        weights
            .Select((weight, i) => weight * Math.Max(0, Math.Abs(after[i] - before[i]) - (1e-12 * Math.Abs(after[i]))))
            .Max();
}
