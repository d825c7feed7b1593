namespace FastRecon.Reference;

/// <summary>Ragot 2021, section 2.4, with a sort for every sample.</summary>
public static class WindowFilters
{
    /// <summary>Gives <paramref name="filter"/> each reading and the sorted readings of its window.</summary>
    public static double[] Slide(
        double[] series, int window, bool causal, bool fillGaps, Func<double[], double, double> filter)
    {
        double[] filtered = new double[series.Length];
        for (int i = 0; i < series.Length; i++)
        {
            int first = causal ? i - window + 1 : i - (window / 2);
            double[] sorted =
                [.. series[Math.Max(0, first)..Math.Min(series.Length, first + window)].Where(double.IsFinite).Order()];
            filtered[i] = sorted.Length > 0 && (fillGaps || double.IsFinite(series[i]))
                ? filter(sorted, series[i])
                : double.NaN;
        }

        return filtered;
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length % 2 == 1
            ? sorted[sorted.Length / 2]
            : (sorted[(sorted.Length / 2) - 1] + sorted[sorted.Length / 2]) / 2;
    }

    public static double MadSigma(double[] values)
    {
        double median = Median(values);
        return 1.482602218505602 * Median(values.Select(value => Math.Abs(value - median)));
    }

    public static double Hampel(double[] sorted, double reading, double threshold) =>
        Math.Abs(reading - Median(sorted)) <= threshold * MadSigma(sorted) ? reading : Median(sorted);

    /// <summary>
    /// Equation 12: reading j covers the ranks from j to j + 1, and counts for as much of that as is not trimmed.
    /// </summary>
    public static double Trimmed(double[] sorted, double share)
    {
        double from = share * sorted.Length, to = sorted.Length - from;
        return sorted.Select((value, j) => value * Math.Max(0, Math.Min(j + 1, to) - Math.Max(j, from))).Sum()
            / (to - from);
    }

    /// <summary>Equation 11.</summary>
    public static double Winsorized(double[] sorted, double share)
    {
        int r = (int)((decimal)share * sorted.Length);
        return sorted.Average(value => Math.Clamp(value, sorted[r], sorted[^(r + 1)]));
    }
}
