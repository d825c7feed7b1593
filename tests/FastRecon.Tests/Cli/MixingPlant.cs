using FastRecon.Tests.IO;

namespace FastRecon.Tests.Cli;

/// <summary>Six tags driven by two flows, a row a minute, with noise of about 0.1.</summary>
internal static class MixingPlant
{
    public static readonly DateTime Start = new(2026, 3, 14);

    /// <param name="rows">How many.</param>
    /// <param name="seed">Of the flows and the noise.</param>
    /// <param name="bias">What is added to a tag in a row.</param>
    /// <param name="minutes">The time between rows.</param>
    public static string Csv(int rows, int seed, Func<int, string, double>? bias = null, int minutes = 1)
    {
        string[] tags = ["A", "B", "Sum", "Diff", "Mix", "Blend"];
        Random random = new(seed);
        return Table.Lines(Enumerable.Range(0, rows).Select(Row).Prepend($"time,{string.Join(',', tags)}"));

        string Row(int row)
        {
            double a = 50 + (10 * Noise()), b = 30 + (10 * Noise());
            double[] truth = [a, b, a + b, a - b, (2 * a) + b, a + (3 * b)];
            IEnumerable<double> readings = truth.Select(
                (value, tag) => Math.Round(value + (0.1 * Noise()) + (bias?.Invoke(row, tags[tag]) ?? 0), 4));
            return $"{Start.AddMinutes(row * minutes):s},{string.Join(',', readings)}";
        }

        double Noise() => 2 * (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5);
    }
}
