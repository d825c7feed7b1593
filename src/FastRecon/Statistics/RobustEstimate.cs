namespace FastRecon.Statistics;

/// <summary>The choices for <see cref="RobustEstimate.ContaminatedMean"/>.</summary>
public sealed record ContaminationOptions
{
    /// <summary>The expected share of outliers: 1 − μ in Ragot 2021.</summary>
    public double OutlierShare { get; init; } = 0.05;

    /// <summary>The outliers' standard deviation over that of the sound values: σ₂ / σ₁.</summary>
    public double WidthRatio { get; init; } = 15;

    /// <summary>
    /// The standard deviation of the sound values, σ₁, if it is known. By default it is estimated with the mean.
    /// </summary>
    public double? Sigma { get; init; }
}

/// <summary>The centre and spread of the sound values in a sample.</summary>
public readonly record struct MeanEstimate
{
    /// <summary>The mean.</summary>
    public double Mean { get; internal init; }

    /// <summary>The standard deviation.</summary>
    public double Sigma { get; internal init; }

    /// <summary>Whether the iteration settled.</summary>
    public bool Converged { get; internal init; }
}

/// <summary>
/// The centre and spread of a sample that holds outliers. NaN and infinities are missing, and are skipped.
/// </summary>
public static class RobustEstimate
{
    private const int MaxIterations = 500;

    // Not even the wide distribution explains a value this many of its deviations away, such as a historian's 1e30.
    private const double WideDeviationsBelieved = 6;

    /// <summary>The median.</summary>
    /// <exception cref="InputException">No value is present.</exception>
    public static double Median(ReadOnlySpan<double> values) => OrderStatistics.Median(Sample(values));

    /// <summary>
    /// The median absolute deviation from the median, times 1.4826 so that it estimates the standard deviation of
    /// normal data.
    /// </summary>
    /// <exception cref="InputException">No value is present.</exception>
    public static double MadSigma(ReadOnlySpan<double> values) => OrderStatistics.MedianAndSigma(Sample(values)).Sigma;

    /// <summary>
    /// The likeliest mean when each error comes from a narrow normal distribution or a wide one (Ragot 2021, equations
    /// 14 to 17).
    /// </summary>
    /// <param name="values">The sample.</param>
    /// <param name="weights">
    /// If not empty, receives each value's weight: near 1 if it is sound, near 0 for an outlier, NaN if it is missing.
    /// </param>
    /// <param name="options">The two distributions.</param>
    /// <param name="run">Cancellation.</param>
    /// <exception cref="InputException">An option is out of range, or no value is present.</exception>
    public static MeanEstimate ContaminatedMean(
        ReadOnlySpan<double> values,
        Span<double> weights = default,
        ContaminationOptions? options = null,
        RunOptions? run = null)
    {
        options ??= new();
        Require.Destination(weights, values.Length, values);
        Require.That(
            options.Sigma is null or (> 0 and < double.PositiveInfinity),
            $"The standard deviation must be positive, not {options.Sigma}.");
        Mixture mixture = new(
            (ContaminatedLoss)Loss.ContaminatedNormal(options.OutlierShare, options.WidthRatio),
            WideDeviationsBelieved * options.WidthRatio);
        Span<double> sample = Sample(values);
        MeanEstimate estimate = Start(sample, options.Sigma);
        for (int iteration = 0; iteration < MaxIterations && !estimate.Converged; iteration++)
        {
            run?.Cancellation.ThrowIfCancellationRequested();
            estimate = mixture.Improve(sample, estimate, options.Sigma);
        }

        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = double.IsFinite(values[i]) ? mixture.Weight(values[i], estimate) : double.NaN;
        }

        return estimate;
    }

    /// <summary>A copy of the values that are not missing.</summary>
    internal static Span<double> Present(ReadOnlySpan<double> values)
    {
        double[] present = new double[values.Length];
        int count = 0;
        foreach (double value in values)
        {
            present[count] = value;
            count += double.IsFinite(value) ? 1 : 0;
        }

        return present.AsSpan(0, count);
    }

    private static Span<double> Sample(ReadOnlySpan<double> values)
    {
        Span<double> sample = Present(values);
        Require.That(!sample.IsEmpty, "The sample holds no values.");
        return sample;
    }

    private static MeanEstimate Start(ReadOnlySpan<double> sample, double? knownSigma)
    {
        double[] deviations = [.. sample];
        (double median, double sigma) = OrderStatistics.MedianAndSigma(deviations);

        // A coarse instrument repeats one value more than half the time. Its step then gives the scale.
        sigma = sigma > 0 ? sigma : deviations.Where(deviation => deviation > 0).DefaultIfEmpty().Min();
        return new() { Mean = median, Sigma = knownSigma ?? sigma };
    }

    private readonly struct Mixture(ContaminatedLoss loss, double farthest)
    {
        public double Weight(double value, MeanEstimate at) =>
            Standardise(value, at) is double u && Math.Abs(u) <= farthest ? loss.Weight(u) : 0;

        /// <summary>
        /// Equation 17 for the mean. The variance counts each value by the probability that it is sound.
        /// </summary>
        public MeanEstimate Improve(ReadOnlySpan<double> sample, MeanEstimate at, double? knownSigma)
        {
            double weights = 0, pull = 0, sound = 0, squares = 0;
            foreach (double value in sample)
            {
                double u = Standardise(value, at);
                if (Math.Abs(u) <= farthest)
                {
                    double weight = loss.Weight(u), probability = loss.SoundProbability(u);
                    weights += weight;
                    pull += weight * u;
                    sound += probability;
                    squares += probability * u * u;
                }
            }

            double step = weights > 0 ? pull / weights : 0, mean = at.Mean + (step * at.Sigma);
            double growth = knownSigma is null && sound > 1 ? Math.Sqrt(squares / (sound - 1)) : 1;
            double sigma = growth * at.Sigma;
            bool settled = (Math.Abs(step) < 1e-10 || mean == at.Mean) && (Math.Abs(growth - 1) < 1e-10 || sigma == 0);
            return new() { Mean = mean, Sigma = sigma, Converged = settled && weights > 0 };
        }

        private static double Standardise(double value, MeanEstimate at) =>
            value == at.Mean ? 0 : (value - at.Mean) / at.Sigma;
    }
}
