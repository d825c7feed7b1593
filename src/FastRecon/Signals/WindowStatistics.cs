using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FastRecon.Statistics;

namespace FastRecon.Signals;

/// <summary>The filters' values for one window, which is sorted and not empty.</summary>
internal static class WindowStatistics
{
    // It keeps 0.29 × 100, which rounds to just under 29, from losing a reading.
    private const double Allowance = 1e-9;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Median(ReadOnlySpan<double> sorted) =>
        (0.5 * sorted[(sorted.Length - 1) / 2]) + (0.5 * sorted[sorted.Length / 2]);

    /// <summary>Ragot 2021, equation 12.</summary>
    public static double TrimmedMean(ReadOnlySpan<double> sorted, double lower, double upper)
    {
        int below = WholeReadings(lower, sorted.Length), above = WholeReadings(upper, sorted.Length);
        double lowWeight = 1 - Math.Max(0, (lower * sorted.Length) - below);
        double highWeight = 1 - Math.Max(0, (upper * sorted.Length) - above);
        return MeanWithEnds(sorted[below..^above], lowWeight, highWeight);
    }

    /// <summary>Ragot 2021, equation 11, whose r and s may differ.</summary>
    public static double WinsorizedMean(ReadOnlySpan<double> sorted, double lower, double upper)
    {
        int below = WholeReadings(lower, sorted.Length), above = WholeReadings(upper, sorted.Length);
        return MeanWithEnds(sorted[below..^above], 1 + below, 1 + above);
    }

    /// <summary>The reading if it is close enough to the median, else the median.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Hampel(ReadOnlySpan<double> sorted, double reading, double threshold)
    {
        double median = Median(sorted), mad = Radius(sorted, median, (sorted.Length / 2) + 1);
        if (sorted.Length % 2 == 0)
        {
            mad = (0.5 * mad) + (0.5 * Radius(sorted, median, sorted.Length / 2));
        }

        return Math.Abs(reading - median) <= threshold * (OrderStatistics.MadToSigma * mad) ? reading : median;
    }

    private static int WholeReadings(double share, int count) =>
        Math.Min((int)((share * count) + Allowance), (count - 1) / 2);

    private static double MeanWithEnds(ReadOnlySpan<double> kept, double lowWeight, double highWeight)
    {
        if (kept.Length == 1 || (kept.Length == 2 && lowWeight == highWeight))
        {
            return Median(kept);
        }

        double ends = (lowWeight * (kept[0] + kept[^1])) + ((highWeight - lowWeight) * kept[^1]);
        double mean = (TensorPrimitives.Sum(kept[1..^1]) + ends) / (kept.Length - 2 + (lowWeight + highWeight));

        // Rounding must not put a ripple on a flat signal.
        return Math.Clamp(mean, kept[0], kept[^1]);
    }

    /// <summary>
    /// The distance from the centre that holds so many readings. They are neighbours, so a binary search finds the
    /// first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Radius(ReadOnlySpan<double> sorted, double center, int readings)
    {
        int first = 0;
        for (int starts = sorted.Length - readings + 1; starts > 1; starts -= starts / 2)
        {
            int probe = first + (starts / 2) - 1;
            first +=
                (starts / 2) & -Unsafe.BitCast<bool, byte>(center - sorted[probe] > sorted[probe + readings] - center);
        }

        return double.MaxNative(center - sorted[first], sorted[first + readings - 1] - center);
    }
}
