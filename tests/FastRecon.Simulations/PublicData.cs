using System.Globalization;

namespace FastRecon.Simulations;

/// <summary>The public plant data as plain numbers. Accuracy is measured without the product's own reader in the way.</summary>
public sealed class PublicData(string folder)
{
    public Table GasTurbine(int year) => Read($"gas-turbine/gt_{year}.csv", ',');

    /// <summary>Without the reference for hydrocarbons, which is nearly always missing, and without the hours when the array was off.</summary>
    public Table AirQuality()
    {
        Table all = Read("air-quality/AirQualityUCI.csv", ';', skippedRows: 1, skippedColumns: 2);
        return Table.Of(all.ToRows().Where(row => row[1] != -200).Select(row => row.Where((_, j) => j != 2).Select(x => x == -200 ? double.NaN : x).ToArray()));
    }

    /// <summary>The tags that move in most rows.</summary>
    public Table Wastewater()
    {
        Table all = Read("wastewater-export/201301.txt", '\t', skippedRows: 1, skippedColumns: 1);
        bool[] moves = [.. Enumerable.Range(0, all.Columns).Select(j => all.Column(j).CountBy(x => x).Max(level => level.Value) < all.Rows / 2)];
        return Table.Of(all.ToRows().Select(row => row.Where((_, j) => moves[j]).ToArray()));
    }

    public Table TennesseeTraining()
    {
        Table transposed = Read("tennessee-eastman/d00.dat", ' ');
        return Table.Of(Enumerable.Range(0, transposed.Columns).Select(transposed.Column));
    }

    /// <summary>Fault 0 is the normal run. The others start after 160 rows.</summary>
    public Table TennesseeTest(int fault) => Read($"tennessee-eastman/d{fault:00}_te.dat", ' ');

    /// <summary>Alarms on the normal run at a score of 1, and mean detection of the 21 faults at a threshold of 1% on that run.</summary>
    public (double FalseAlarms, double Detected) ScoreTennessee(Func<Table, IEnumerable<double>> scores)
    {
        double[] normal = [.. scores(TennesseeTest(0)).Order()];
        double threshold = normal[(int)(0.99 * normal.Length)];
        return (normal.Average(score => score > 1 ? 1.0 : 0),
            Enumerable.Range(1, 21).Average(fault => scores(TennesseeTest(fault)).Skip(160).Average(score => score > threshold ? 1.0 : 0)));
    }

    private Table Read(string file, char separator, int skippedRows = 0, int skippedColumns = 0) => Table.Of(File
        .ReadLines(Path.Combine(folder, file))
        .Skip(skippedRows)
        .Select(line => line.Split(separator, StringSplitOptions.RemoveEmptyEntries).Skip(skippedColumns).Select(Number).ToArray())
        .Where(row => row.Length > 0));

    private static double Number(string cell) => double.TryParse(cell.Replace(',', '.'), CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
