using System.Numerics.Tensors;
using FastRecon.Statistics;

namespace FastRecon.Signals;

/// <summary>The range outside which a reading cannot be true (Näsi, Sorsa and Leiviskä 2005, section III).</summary>
public sealed record AbsoluteLimits
{
    /// <summary>Takes limits that are known.</summary>
    /// <exception cref="InputException">They are not finite, or not in order.</exception>
    public AbsoluteLimits(double low, double high)
    {
        Require.That(
            low < high && double.IsFinite(high - low),
            $"The low limit must be below the high one, and both finite, not {low} and {high}.");
        Low = low;
        High = high;
    }

    /// <summary>The least believable reading.</summary>
    public double Low { get; }

    /// <summary>The greatest believable reading.</summary>
    public double High { get; }

    /// <summary>
    /// Learns the limits that leave given shares of a history below and above them. Missing readings are skipped.
    /// </summary>
    /// <exception cref="InputException">A share is out of range, or the history is too short or too flat.</exception>
    public static AbsoluteLimits FromDensity(
        ReadOnlySpan<double> history, double lowerTail = 0.025, double upperTail = 0.025)
    {
        Require.That(
            lowerTail is >= 0 and < 0.5 && upperTail is >= 0 and < 0.5,
            $"Each tail's share must be at least 0 and below 0.5, not {lowerTail} and {upperTail}.");
        Span<double> readings = Readings(history);
        return Learned(
            OrderStatistics.Quantile(readings, lowerTail), OrderStatistics.Quantile(readings, 1 - upperTail));
    }

    /// <summary>
    /// Learns the limits at so many standard deviations from a history's mean. Missing readings are skipped.
    /// </summary>
    /// <exception cref="InputException">The multiple is not positive, or the history is too short or too
    /// flat.</exception>
    public static AbsoluteLimits FromNormal(ReadOnlySpan<double> history, double sigmas = 2)
    {
        Require.That(
            sigmas is > 0 and < double.PositiveInfinity,
            $"The number of standard deviations must be positive, not {sigmas}.");
        Span<double> readings = Readings(history);

        // Measuring from one of the readings makes the deviation of a flat history exactly zero.
        double origin = readings[0];
        TensorPrimitives.Subtract(readings, origin, readings);
        double mean = TensorPrimitives.Average<double>(readings);
        TensorPrimitives.Subtract(readings, mean, readings);
        double reach = sigmas * Math.Sqrt(TensorPrimitives.SumOfSquares<double>(readings) / (readings.Length - 1));
        return Learned(origin + mean - reach, origin + mean + reach);
    }

    /// <summary>
    /// The limits with half their range more on each side. Learned limits call the process's own extremes invalid, and
    /// these do not.
    /// </summary>
    public AbsoluteLimits Widened() => new(Low - ((High - Low) / 2), High + ((High - Low) / 2));

    /// <summary>
    /// The limits when nothing says how to learn them. A paired sensor may follow the process to its extremes.
    /// </summary>
    internal static AbsoluteLimits Usual(ReadOnlySpan<double> history, ValidateMethod method) =>
        method == ValidateMethod.Paired ? FromDensity(history).Widened() : FromDensity(history);

    private static Span<double> Readings(ReadOnlySpan<double> history)
    {
        Span<double> readings = RobustEstimate.Present(history);
        Require.That(
            readings.Length >= 2,
            $"Learning absolute limits takes at least 2 readings, and there are {readings.Length}.");
        return readings;
    }

    private static AbsoluteLimits Learned(double low, double high)
    {
        Require.That(low != high, $"Absolute limits cannot be learned from readings that stay at {low}.");
        return new(low, high);
    }
}
