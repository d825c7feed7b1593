using System.Numerics.Tensors;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>
/// The sigmas that a plant's imbalances show. A meter's measurement test has a spread of 1 when the sigmas are right,
/// so each sigma is scaled by its test's robust spread until all are 1 but for chance. Lasting biases and rare gross
/// errors do not count. Meters that only check each other keep the ratio of their stated sigmas.
/// </summary>
public sealed class SigmaEstimates
{
    /// <summary>With fewer rows, a robust spread is uncertain by over a fifth.</summary>
    internal const int LeastRows = 30;

    /// <summary>How a stream's notice of wrong sigmas starts.</summary>
    internal const string NoticeOpening = "The stated sigmas are too";

    // The data barely determine a meter that is much better than its neighbours, so the rounds stop before it runs
    // away.
    private const int Rounds = 12;

    // The mean square of normal values about their median, over the robust variance, is 1 and seldom reaches this.
    private const double HeavyTails = 1.6;

    private SigmaEstimates()
    {
    }

    /// <summary>The true sigmas over the stated ones, for the typical meter.</summary>
    public double Factor { get; private init; }

    /// <summary>Each meter that others check, with its estimated sigma in the form in which it was stated.</summary>
    public IReadOnlyList<PlantVariable> Meters { get; private init; } = [];

    /// <summary>Whether gross errors are so many that they, and not the noise, may have set the spread.</summary>
    internal bool HasHeavyTails { get; private init; }

    /// <summary>Estimates them from a series. Null if it has too few rows, or no reading is checked.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="rows">Rows of <see cref="Plant.Variables"/>, row-major, with NaN for a missing reading.</param>
    /// <param name="times">Each row's time, if known.</param>
    /// <param name="run">Threads and cancellation.</param>
    public static SigmaEstimates? From(
        Plant plant, ReadOnlySpan<double> rows, ReadOnlySpan<DateTime> times = default, RunOptions? run = null) =>
        From(plant, rows, times, Rounds, run);

    internal static SigmaEstimates? From(
        Plant plant, ReadOnlySpan<double> rows, ReadOnlySpan<DateTime> times, int rounds, RunOptions? run)
    {
        if (Require.Rows(rows, plant.Count) < LeastRows)
        {
            return null;
        }

        Spread[] first = Spreads(plant, rows, times, run), spreads = first;
        int[] meters = [.. Enumerable.Range(0, plant.Count).Where(j => first[j].Robust > 0)];
        if (meters.Length == 0)
        {
            return null;
        }

        PlantVariable[] variables = [.. plant.AllVariables];
        for (int round = 1; round <= rounds; round++)
        {
            int[] known = [.. meters.Where(j => spreads[j].Robust > 0)];
            double common = known.Length > 0 ? OrderStatistics.Median([.. known.Select(j => spreads[j].Robust)]) : 1;
            foreach (int j in known)
            {
                double factor = spreads[j].Towards(common);
                variables[j] = variables[j] with
                {
                    Sigma = variables[j].Sigma * factor,
                    SigmaFloor = variables[j].SigmaFloor * factor,
                };
            }

            spreads = round < rounds
                ? Spreads(plant.With(plant.AllEquations, [], [.. variables]), rows, times, run)
                : [];
        }

        return new()
        {
            Factor = OrderStatistics.Median([.. meters.Select(j => first[j].Robust)]),
            HasHeavyTails = OrderStatistics.Median([.. meters.Select(j => first[j].Tails)]) > HeavyTails,
            Meters = [.. meters.Select(j => variables[j])],
        };
    }

    private static Spread[] Spreads(
        Plant plant, ReadOnlySpan<double> rows, ReadOnlySpan<DateTime> times, RunOptions? run)
    {
        double[] tests = new double[rows.Length];
        ReconcileOptions plain = new() { Method = ReconcileMethod.Wls };
        if (plant.MaxLag > 0)
        {
            new DynamicReconciler(plant, plain).Reconcile(rows, new(), new() { Statistics = tests }, times, run?.Quiet);
        }
        else
        {
            new Reconciler(plant, plain).Reconcile(rows, new(), new() { Statistics = tests }, run?.Quiet);
        }

        int n = plant.Count, count = rows.Length / n;
        return [.. Enumerable.Range(0, n).Select(j =>
            Spread.Of([.. Enumerable.Range(0, count).Select(row => tests[(row * n) + j]).Where(double.IsFinite)]))];
    }

    private readonly record struct Spread(double Robust, double Tails, double Independent)
    {
        // Tests this still come from made-up or frozen readings.
        private const double Noiseless = 1e-6;

        // A fault that starts or ends within the rows would widen their spread, so it is taken in blocks.
        private const int BlockRows = 128;

        // Tests that persist from row to row are worth few independent ones, and fewer than this say nothing.
        private const double LeastIndependent = 20;

        // Where values are clipped, in deviations, and the variance that this leaves of normal ones.
        private const double Clip = 2.5, ClippedVariance = 0.9776;

        // Rounds that chased smaller departures would turn chance into sigmas that differ twofold.
        private const double ChanceDeviations = 1.5;

        public static Spread Of(double[] tests)
        {
            if (tests.Length < LeastRows)
            {
                return default;
            }

            int blocks = Math.Max(1, tests.Length / BlockRows);
            for (int block = 0; block < blocks; block++)
            {
                Span<double> part =
                    tests.AsSpan((block * tests.Length / blocks)..((block + 1) * tests.Length / blocks));
                TensorPrimitives.Subtract(part, OrderStatistics.Median([.. part]), part);
            }

            double[] steps = [.. tests.Skip(1).Zip(tests, (next, test) => next - test)];
            double meanSquare = tests.Average(test => test * test), robust = Winsorised(tests);
            double correlation = Math.Max(0, 1 - (Math.Pow(Winsorised(steps) / robust, 2) / 2));
            double worth = tests.Length * (1 - (correlation * correlation)) / (1 + (correlation * correlation));
            return robust > Noiseless && worth >= LeastIndependent
                ? new(robust, meanSquare / (robust * robust), worth)
                : default;
        }

        /// <summary>The spread, less what chance explains of its departure from that of the other meters.</summary>
        public double Towards(double common)
        {
            double chance = Math.Exp(ChanceDeviations / Math.Sqrt(2 * Independent));
            return Math.Clamp(common, Robust / chance, Robust * chance);
        }

        /// <summary>
        /// The root mean square of values that are clipped by their MAD, which alone would waste most of the rows.
        /// </summary>
        private static double Winsorised(double[] values)
        {
            double reach = Clip * OrderStatistics.MedianAndSigma([.. values]).Sigma;
            return Math.Sqrt(values.Average(value => Math.Min(value * value, reach * reach)) / ClippedVariance);
        }
    }
}
