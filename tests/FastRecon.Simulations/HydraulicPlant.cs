using System.Globalization;
using System.Text;

namespace FastRecon.Simulations;

/// <summary>
/// The inlet works of a treatment plant, shaped like that of Tharrault, Mourot and Ragot: a bar screen, a sump, pumps
/// under level control, a basin and a clarifier, read every five minutes for a week. It makes examples/wastewater.csv.
/// </summary>
public static class HydraulicPlant
{
    private const int Rows = 7 * 288;

    private static readonly string[] Tags =
    [
        "screen_level_up", "screen_level_down", "sump_level", "pump_command", "pump_current", "pumped_flow",
        "basin_level", "recycle_command", "recycle_flow", "outlet_flow",
    ];

    public static DateTime Start { get; } = new(2026, 3, 9);

    /// <summary>A fouled level probe, a flowmeter that reads low, and a basin level with a wrong zero.</summary>
    public static IReadOnlyList<(string Tag, int FirstRow, int Rows, double Bias)> Faults { get; } =
        [("sump_level", 390, 72, 0.35), ("pumped_flow", 980, 120, -90), ("basin_level", 1610, 48, 0.12)];

    public static string Csv()
    {
        Table table = Simulate();
        StringBuilder text = new($"time,{string.Join(',', Tags)}\n");
        for (int i = 0; i < table.Rows; i++)
        {
            IEnumerable<string> cells = table
                .Row(i)
                .Select(x => double.IsNaN(x) ? "Bad" : x.ToString(x < 10 ? "F3" : "F1", CultureInfo.InvariantCulture));
            text.Append(CultureInfo.InvariantCulture, $"{Start.AddMinutes(5 * i):s},{string.Join(',', cells)}\n");
        }

        return text.ToString();
    }

    public static Table Simulate()
    {
        Table table = Table.Of(SoundRows(new(2026)), Tags);
        foreach ((string tag, int first, int rows, double bias) in Faults)
        {
            for (int i = first; i < first + rows; i++)
            {
                table[i, Array.IndexOf(Tags, tag)] += bias;
            }
        }

        // An hour in which the outlet meter does not answer.
        for (int i = 1300; i < 1312; i++)
        {
            table[i, Tags.Length - 1] = double.NaN;
        }

        return table;
    }

    private static IEnumerable<double[]> SoundRows(Random random)
    {
        double weather = 0, clogging = 0, sludge = 0, sump = 2, outlet = 550;
        for (int i = 0; i < Rows; i++)
        {
            weather = (0.98 * weather) + (12 * random.Normal());
            clogging = (0.95 * clogging) + (0.008 * random.Normal());
            sludge = (0.99 * sludge) + (0.6 * random.Normal());
            double day = Math.Tau * i / 288;
            double inflow = 550 - (130 * Math.Cos(day - 0.9)) - (50 * Math.Cos(2 * day)) + weather;
            sump += (inflow - (550 + (400 * (sump - 2)))) / 600;
            double command = 55 + (40 * (sump - 2));
            double pumped = 10 * command;
            double recycleCommand = 20 + (0.4 * command) + sludge;
            double screen = 0.012 * Math.Pow(inflow, 2.0 / 3), recycle = 8 * recycleCommand;
            outlet += 0.7 * (pumped - outlet);
            yield return
            [
                Read(screen + 0.1 + clogging, 0.008),
                Read(screen, 0.008),
                Read(sump, 0.02),
                Read(command, 0.4),
                Read(12 + (0.6 * command), 0.5),
                Read(pumped, 7),
                Read(3.6 + (0.005 * Math.Pow(pumped + recycle, 2.0 / 3)), 0.006),
                Read(recycleCommand, 0.3),
                Read(recycle, 5),
                Read(outlet, 8),
            ];
        }

        double Read(double value, double noise) => value + (noise * random.Normal());
    }
}
