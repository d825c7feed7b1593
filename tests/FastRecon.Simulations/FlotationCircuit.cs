using System.Globalization;
using System.Text;

namespace FastRecon.Simulations;

/// <summary>
/// The copper circuit of examples/flotation.yaml, read every hour for ten days. It makes examples/flotation.csv.
/// </summary>
public static class FlotationCircuit
{
    private const int Rows = 240;

    /// <summary>A tails flowmeter that reads low, and an analyser that reads high.</summary>
    public static IReadOnlyList<(string Variable, int FirstRow, int Rows, double Bias)> Faults { get; } =
        [("rougher_tail", 60, 30, -70), ("concentrate.cu", 170, 24, 9)];

    public static string Csv()
    {
        Random random = new(2026);
        StringBuilder text =
            new("time,FI-101,FI-102,FI-103,FI-104,FI-105,FI-107,AI-101,AI-102,AI-103,AI-104,AI-105,AI-106,AI-107\n");
        double drift = 0;
        for (int i = 0; i < Rows; i++)
        {
            drift = (0.95 * drift) + (0.3 * random.Normal());
            double feed = 400 + (15 * drift), grade = 1.2 + (0.15 * Math.Sin(i / 17.0)), copper = feed * grade;
            double concentrate = 0.9 * copper / 26;
            double tails = feed - concentrate;
            double cleanerTail = 1.5 * concentrate;
            double scavenged = 0.06 * feed;
            double rougherCopper = (0.9 * copper) + (4 * cleanerTail);
            double rougherTailCopper = (0.1 * copper) + (2.5 * scavenged);
            double[] cells =
            [
                Flow(feed),
                Flow(concentrate + cleanerTail),
                Flow(tails + scavenged) + Bias(0),
                Flow(concentrate),
                Flow(cleanerTail),
                Flow(tails),
                Assay(grade, 0.03),
                Assay(rougherCopper / (concentrate + cleanerTail), 0.3),
                Assay(rougherTailCopper / (tails + scavenged), 0.01),
                Assay(26, 0.4) + Bias(1), Assay(4, 0.15), Assay(2.5, 0.1), Assay(0.1 * copper / tails, 0.005),
            ];
            text.Append(CultureInfo.InvariantCulture,
                $"{new DateTime(2026, 3, 9).AddHours(i):s},{string.Join(',', cells.Select(cell => cell.ToString("G4", CultureInfo.InvariantCulture)))}\n");

            double Bias(int fault) =>
                i >= Faults[fault].FirstRow && i < Faults[fault].FirstRow + Faults[fault].Rows ? Faults[fault].Bias : 0;
        }

        return text.ToString();

        double Flow(double flow) => flow * (1 + (0.01 * random.Normal()));
        double Assay(double grade, double sigma) => grade + (sigma * random.Normal());
    }
}
