using System.Globalization;

namespace FastRecon.Simulations;

/// <summary>Faults that the publishers of the data labelled.</summary>
/// <param name="data">The public data.</param>
/// <param name="judge">Learns from the first table, and judges the second.</param>
public sealed class LabelledTrials(PublicData data, Func<Table, Table, Verdicts> judge)
{
    private static readonly string[] Stations = ["MainStreet", "TonyGrove", "WaterLab"];

    // A river reading is faulty if the technicians deleted it or moved it by more than this.
    private static readonly (string Kind, double Tolerance)[] Sensors =
        [("temp", 0.5), ("cond", 20), ("ph", 0.2), ("do", 0.5)];

    /// <summary>
    /// The score of Taormina et al. (2018): half for the speed of detection, half for balanced accuracy.
    /// </summary>
    public (double S, double FalseAlarms, double Found) WaterNetwork()
    {
        const string Future = "batadal/BATADAL_dataset04.csv";
        bool[] alarmed = judge(Readings("batadal/BATADAL_dataset03.csv"), Readings(Future)).Alarmed;
        List<DateTime> times = [.. data
            .Cells(Future, ',')
            .Skip(1)
            .Select(row => DateTime.ParseExact(row[0], "dd/MM/yy HH", CultureInfo.InvariantCulture))];
        bool[][] attacks =
            [.. data.Cells("batadal/attacks.csv", ',').Skip(1).Select(row => alarmed[Row(row[1])..(Row(row[2]) + 1)])];

        double delay = attacks.Average(seen => seen.Contains(true) ? (double)seen.IndexOf(true) / seen.Length : 1);
        double hits = attacks.Sum(seen => seen.Count(true)), during = attacks.Sum(seen => seen.Length);
        double falseAlarms = (alarmed.Count(true) - hits) / (alarmed.Length - during);
        return (((1 - delay) / 2) + (((hits / during) + 1 - falseAlarms) / 4), falseAlarms, hits / during);

        int Row(string time) => times.IndexOf(DateTime.Parse(time, CultureInfo.InvariantCulture));

        Table Readings(string file) =>
            data.Sheet(file, ',') is var all ? all.KeepColumns(j => j > 0 && all.Tags[j] != "ATT_FLAG") : all;
    }

    /// <summary>Learns from the raw readings of January to May, and judges June to September.</summary>
    public (double F1, double SoundBlamed, double Found) River()
    {
        SortedDictionary<string, RiverReading[]> rows = new(StringComparer.Ordinal);
        foreach ((int station, string name) in Stations.Index())
        {
            string[][] cells = data.Cells($"logan-river/{name}2019.csv", ',');
            foreach (string[] row in
                cells.Skip(1).DistinctBy(row => row[0]).Where(row => string.CompareOrdinal(row[0], "2019-09-28") < 0))
            {
                rows.TryAdd(
                    row[0],
                    [.. Enumerable.Repeat(
                        new RiverReading(double.NaN, false, false), Stations.Length * Sensors.Length)]);
                Sensors.Select(sensor => Read(row.AsSpan(cells[0].IndexOf(sensor.Kind)), sensor.Tolerance))
                    .ToArray()
                    .CopyTo(rows[row[0]], station * Sensors.Length);
            }
        }

        ILookup<bool, RiverReading[]> isPast =
            rows.ToLookup(row => string.CompareOrdinal(row.Key, "2019-06") < 0, row => row.Value);
        (RiverReading Reading, bool IsBlamed)[] judged =
            [.. isPast[false].SelectMany(row => row).Zip(judge(Values(isPast[true]), Values(isPast[false])).Blamed)];
        bool[] faulty = [.. judged.Where(cell => cell.Reading.IsFaulty).Select(cell => cell.IsBlamed)];
        bool[] sound = [.. judged.Where(cell => cell.Reading is { IsFaulty: false, IsFlagged: false })
            .Select(cell => cell.IsBlamed)];
        double hits = faulty.Count(true), slanders = sound.Count(true);
        return (2 * hits / (hits + slanders + faulty.Length), slanders / sound.Length, hits / faulty.Length);

        static Table Values(IEnumerable<RiverReading[]> rows) =>
            Table.Of(rows.Select(row => row.Select(cell => cell.Value).ToArray()));
    }

    /// <param name="cells">The raw reading, the corrected one and the flag.</param>
    /// <param name="tolerance">The largest correction of a sound reading.</param>
    private static RiverReading Read(ReadOnlySpan<string> cells, double tolerance)
    {
        double raw = PublicData.Number(cells[0]) is > -9000 and double reading ? reading : double.NaN;
        return new(raw, Math.Abs(raw - PublicData.Number(cells[1])) > tolerance, cells[2] is not ("NULL" or ""));
    }

    private readonly record struct RiverReading(double Value, bool IsFaulty, bool IsFlagged);
}
