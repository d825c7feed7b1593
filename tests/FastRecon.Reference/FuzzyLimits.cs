namespace FastRecon.Reference;

/// <summary>Näsi, Sorsa and Leiviskä 2005, for a series whose references never go stale.</summary>
public sealed record FuzzyLimits(
    double Low, double High, int Window, double Sigmas = 2, double Beta = 0.1, double Divisor = 4)
{
    /// <summary>Equation 2.</summary>
    public static double StandardDeviation(double[] window)
    {
        double mean = window.Average();
        return Math.Sqrt(window.Sum(x => (x - mean) * (x - mean)) / (window.Length - 1));
    }

    /// <summary>Equations 5 to 8.</summary>
    public double ModifiedDeviation(double[] window)
    {
        double mean = window.Average(), a = -Math.Log(0.5) / Math.Pow((High - Low) / Divisor, 2);
        return Math.Sqrt(
            window.Sum(x => Math.Exp(-a * (x - mean) * (x - mean)) * (x - mean) * (x - mean)) / (window.Length - 1));
    }

    /// <summary>Equations 4, 9 and 10. Without a <paramref name="deviation"/> the limits are constant.</summary>
    public IEnumerable<(double Weight, double Value, double FuzzyLow, double FuzzyHigh)> Validate(
        double[] readings, double[] references, Func<double[], double>? deviation)
    {
        for (int i = 0; i < readings.Length; i++)
        {
            double x = readings[i], reference = references[..(i + 1)].LastOrDefault(double.IsFinite, double.NaN);
            double[] window = [.. readings[..(i + 1)].Where(double.IsFinite).TakeLast(Window)];
            double fuzzyLow = Low + (Beta * (High - Low)), fuzzyHigh = High - (Beta * (High - Low));
            if (deviation is not null && !double.IsNaN(reference) && window.Length >= Math.Min(5, Window))
            {
                fuzzyLow = Math.Min(High, Math.Max(Low, reference - (Sigmas * deviation(window))));
                fuzzyHigh = Math.Min(High, Math.Max(Low, reference + (Sigmas * deviation(window))));
            }

            if (!(x >= Low && x <= High))
            {
                yield return (0, reference, fuzzyLow, fuzzyHigh);
                continue;
            }

            double weight = Math.Min(
                x < fuzzyLow ? (x - Low) / (fuzzyLow - Low) : 1, x > fuzzyHigh ? (High - x) / (High - fuzzyHigh) : 1);
            yield return (
                weight, double.IsNaN(reference) ? x : (weight * x) + ((1 - weight) * reference), fuzzyLow, fuzzyHigh);
        }
    }
}
