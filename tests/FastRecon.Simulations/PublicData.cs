using System.Globalization;

namespace FastRecon.Simulations;

/// <summary>
/// The public plant data as plain numbers. Accuracy is measured without the product's own reader in the way.
/// </summary>
public sealed class PublicData(string folder)
{
    /// <summary>Long histories in time order, each with the tags that are mostly there and mostly move.</summary>
    public Table Plant(string name) => name switch
    {
        "turbine" => Table.Of([.. GasTurbine(2011).ToRows(), .. GasTurbine(2012).ToRows()]),
        "air" => Moving(Sheet("air-quality/AirQualityUCI.csv", ';', missing: -200).Where(row => row < 9357)),

        // The rest of the month is full of real faults that nobody has labelled.
        "wastewater" => Moving(Sheet("wastewater-export/201301.txt", '\t')).Where(row => row < 3900),
        "steam" => Read("steam-generator/steamgen.dat", ' ', skippedColumns: 1),
        "chillers" => Moving(Sheet("chiller-plant/TableData24_03.csv", ',')),
        "network" => Moving(Sheet("batadal/BATADAL_dataset03.csv", ',')),
        "mast" => Moving(Sheet("wind-mast/winddata.csv", ',').Where(row => row < 20_000)).Where(row => row < 12_000),
        "building" => Moving(Sheet("chiller-energy/hvac-energy.csv", ',')),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    /// <summary>A file with a header, as numbers. Text is NaN.</summary>
    public Table Sheet(string file, char separator, double missing = double.NaN)
    {
        string[][] cells = Cells(file, separator);
        return Table.Of(
            cells.Skip(1).Select(row => row.Select(Number).Select(x => x == missing ? double.NaN : x).ToArray()),
            cells[0]);
    }

    public string[][] Cells(string file, char separator) =>
        [.. File.ReadLines(Path.Combine(folder, file))
            .Select(line => line.Split(separator, StringSplitOptions.TrimEntries))];

    public Table GasTurbine(int year) => Read($"gas-turbine/gt_{year}.csv", ',');

    /// <summary>
    /// Without the reference for hydrocarbons, which is nearly always missing, and without the hours when the array was
    /// off.
    /// </summary>
    public Table AirQuality()
    {
        Table all = Read("air-quality/AirQualityUCI.csv", ';', skippedRows: 1, skippedColumns: 2);
        return Table.Of(all.ToRows()
            .Where(row => row[1] != -200)
            .Select(row => row.Where((_, j) => j != 2).Select(x => x == -200 ? double.NaN : x).ToArray()));
    }

    /// <summary>The tags that move in most rows.</summary>
    public Table Wastewater()
    {
        Table all = Read("wastewater-export/201301.txt", '\t', skippedRows: 1, skippedColumns: 1);
        return all.KeepColumns(j => all.Column(j).CountBy(x => x).Max(level => level.Value) < all.Rows / 2);
    }

    public Table TennesseeTraining()
    {
        Table transposed = Read("tennessee-eastman/d00.dat", ' ');
        return Table.Of(Enumerable.Range(0, transposed.Columns).Select(transposed.Column));
    }

    /// <summary>Fault 0 is the normal run. The others start after 160 rows.</summary>
    public Table TennesseeTest(int fault) => Read($"tennessee-eastman/d{fault:00}_te.dat", ' ');

    /// <summary>
    /// Alarms on the normal run at a score of 1, and mean detection of the 21 faults at a threshold of 1% on that run.
    /// </summary>
    public (double FalseAlarms, double Detected) ScoreTennessee(Func<Table, IEnumerable<double>> scores)
    {
        double[] normal = [.. scores(TennesseeTest(0)).Order()];
        double threshold = normal[(int)(0.99 * normal.Length)];
        return (normal.Average(score => score > 1 ? 1.0 : 0),
            Enumerable.Range(1, 21).Average(
                fault => scores(TennesseeTest(fault)).Skip(160).Average(score => score > threshold ? 1.0 : 0)));
    }

    private static Table Moving(Table all) => all.KeepColumns(j => all.Column(j) is var x
        && x.Count(double.IsFinite) > 0.8 * x.Length
        && x.Zip(x.Skip(1)).Count(step => Math.Abs(step.Second - step.First) > 0) > 0.5 * (x.Length - 1));

    private Table Read(string file, char separator, int skippedRows = 0, int skippedColumns = 0) => Table.Of(File
        .ReadLines(Path.Combine(folder, file))
        .Skip(skippedRows)
        .Select(line => line
        .Split([separator, '\t'], StringSplitOptions.RemoveEmptyEntries)
        .Skip(skippedColumns)
        .Select(Number)
        .ToArray())
        .Where(row => row.Length > 0));

    internal static double Number(string cell) =>
        double.TryParse(cell.Replace(',', '.'), CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
