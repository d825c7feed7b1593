using System.Globalization;
using System.Text;

namespace FastRecon.Simulations;

/// <summary>
/// An analyser that titrates iron every ten minutes, beside a laboratory that reports every four hours. It is sound for
/// two thirds of the time. Then it turns erratic: four readings in ten are off by several times the process's range.
/// </summary>
public sealed record Analyser(DateTime[] Times, double[] Truth, double[] Readings, double[] Laboratory, int ErraticFrom)
{
    public static Analyser Simulate(int seed = 1, int rows = 864)
    {
        Random random = new(seed);
        Analyser run =
            new(new DateTime[rows], new double[rows], new double[rows], new double[rows], ErraticFrom: 2 * rows / 3);
        for (int i = 0; i < rows; i++)
        {
            run.Times[i] = new DateTime(2026, 3, 2).AddMinutes(10 * i);
            run.Truth[i] = 20 + (1.5 * Math.Sin(Math.Tau * i / 400)) + (0.4 * Math.Sin(Math.Tau * i / 130));
            double error = i >= run.ErraticFrom && random.NextDouble() < 0.4
                ? random.Sign() * random.Uniform(1, 12)
                : 0.25 * random.Normal();
            run.Readings[i] = random.NextDouble() < 0.01 ? double.NaN : Math.Round(run.Truth[i] + error, 2);
            run.Laboratory[i] = i % 24 == 6 ? Math.Round(run.Truth[i] + (0.05 * random.Normal()), 2) : double.NaN;
        }

        return run;
    }

    /// <summary>The root mean square error of a signal while the analyser is erratic.</summary>
    public double ErraticError(IEnumerable<double> signal) =>
        Math.Sqrt(signal.Zip(Truth, (value, truth) => Math.Pow(value - truth, 2))
            .Skip(ErraticFrom)
            .Where(double.IsFinite)
            .Average());

    /// <summary>The text of examples/analyser.csv.</summary>
    public string ToCsv()
    {
        static string Cell(double value) =>
            double.IsNaN(value) ? "" : value.ToString("F2", CultureInfo.InvariantCulture);
        StringBuilder text = new("time,analyser,lab\n");
        for (int i = 0; i < Times.Length; i++)
        {
            text.Append(CultureInfo.InvariantCulture, $"{Times[i]:s},{Cell(Readings[i])},{Cell(Laboratory[i])}\n");
        }

        return text.ToString();
    }
}
