using System.Runtime.CompilerServices;

namespace FastRecon.Statistics;

/// <summary>Quantiles in linear time. Each reorders its input, which must hold no NaN.</summary>
internal static class OrderStatistics
{
    /// <summary>Turns the median absolute deviation of normal data into their standard deviation.</summary>
    public const double MadToSigma = 1.482602218505602;

    public static double Median(Span<double> values) => Quantile(values, 0.5);

    /// <summary>Interpolates linearly between ranks. NaN for no values.</summary>
    public static double Quantile(Span<double> values, double share)
    {
        if (values.IsEmpty)
        {
            return double.NaN;
        }

        double position = share * (values.Length - 1);
        int rank = (int)position;
        Select(values, rank);
        double below = values[rank], above = double.PositiveInfinity;
        if (position == rank)
        {
            return below;
        }

        foreach (double value in values[(rank + 1)..])
        {
            above = double.MinNative(above, value);
        }

        return below == above ? below : double.Lerp(below, above, position - rank);
    }

    /// <summary>The median, and the MAD scaled to a standard deviation. Overwrites the values.</summary>
    public static (double Median, double Sigma) MedianAndSigma(Span<double> values)
    {
        double median = Median(values);
        foreach (ref double value in values)
        {
            value = value == median ? 0 : Math.Abs(value - median);
        }

        return (median, MadToSigma * Median(values));
    }

    /// <summary>
    /// Moves the value of that rank into its place, with none larger before it and none smaller after.
    /// </summary>
    private static void Select(Span<double> values, int rank)
    {
        // Sorting what is left bounds the cost when the pivots are unlucky.
        for (int rounds = 0; values.Length > 16 && rounds < 64; rounds++)
        {
            double a = values[values.Length / 4], b = values[values.Length / 2], c = values[values.Length / 4 * 3];
            double pivot = Math.Max(Math.Min(a, b), Math.Min(Math.Max(a, b), c));
            int cut = MoveToFront(values, pivot);
            if (cut == 0)
            {
                cut = pivot < double.PositiveInfinity ? MoveToFront(values, Math.BitIncrement(pivot)) : values.Length;
                if (rank < cut)
                {
                    return;
                }
            }

            values = rank < cut ? values[..cut] : values[cut..];
            rank -= rank < cut ? 0 : cut;
        }

        values.Sort();
    }

    /// <summary>Lomuto's partition without a branch, which random data would mispredict half the time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int MoveToFront(Span<double> values, double below)
    {
        int front = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            values[i] = values[front];
            values[front] = value;
            front += Unsafe.BitCast<bool, byte>(value < below);
        }

        return front;
    }
}
