using FastRecon.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.IO;

public class ExportTests
{
    public static TheoryData<string> Exports =>
        [.. Directory.GetFiles(Repository.Case("exports")).Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Exports))]
    public void Every_export_converts_to_the_expected_table_without_a_warning(string name)
    {
        Table table = Table.OfFiles([Repository.Case($"exports/{name}")]);

        Assert.Equal(File.ReadAllText(Repository.Case("exports/expected.csv")).ReplaceLineEndings("\n"), table.Csv);
        Assert.Empty(table.Warnings);
    }

    [Theory]
    [InlineData("pi-long.csv", "I/O Timeout")]
    [InlineData("workbook.xlsx", "Shutdown")]
    [InlineData("aveva.csv", "quality 24")]
    public void Bad_readings_are_counted_by_tag(string name, string example) =>
        Assert.Equal(
            [new("TI-204.PV", 1, example), new BadReadings("LI-310.PV", 1, example)],
            Table.OfFiles([Repository.Case($"exports/{name}")]).Bad);

    [PlantDataTheory]
    [InlineData("gas-turbine/gt_2011.csv", 7411, 11, RowKey.Number)]
    [InlineData("gas-turbine/gt_2012.csv", 7628, 11, RowKey.Number)]
    [InlineData("wastewater-export/201301.txt", 8640, 48, RowKey.Time)]
    [InlineData("air-quality/AirQualityUCI.csv", 9357, 13, RowKey.Time)]
    [InlineData("water-treatment/water-treatment.data", 527, 38, RowKey.Label)]
    [InlineData("distillation/distillation-tower.csv", 253, 27, RowKey.Time)]
    public void Public_plant_data_have_their_published_shape(string name, int rows, int tags, RowKey key)
    {
        Table table = Table.OfFiles([Repository.PlantData(name)]);

        Assert.Equal(
            (rows, tags, 0, key),
            (table.Rows.Length, table.Schema.Tags.Count, table.Schema.TextColumns.Count, table.Schema.Key));
    }

    [PlantDataFact]
    public void Every_Tennessee_Eastman_run_has_52_tags()
    {
        string[] runs = Directory.GetFiles(Repository.PlantData("tennessee-eastman"), "d*_te.dat");
        string training = Repository.PlantData("tennessee-eastman/d00.dat");

        Assert.Equal(22, runs.Length);
        Assert.All(runs.Select(run => Table.OfFiles([run])), table =>
            Assert.Equal((960, 52), (table.Rows.Length, table.Schema.Tags.Count)));
        Assert.Contains("--transpose", Table.OfFiles([training]).Warnings);
        Table turned = Table.OfFiles([training], new() { Transpose = true });
        Assert.Equal((500, 52), (turned.Rows.Length, turned.Schema.Tags.Count));
        Assert.Equal([0.24987, 3642.6], turned.Values[..2]);
    }

    [PlantDataFact]
    public void The_wastewater_export_has_its_published_share_of_bad_cells()
    {
        Table table = Table.OfFiles([Repository.PlantData("wastewater-export/201301.txt")]);

        Assert.Equal(0.38, (double)table.Values.Count(double.IsNaN) / table.Values.Length, 0.005);
        Assert.Equal(18, table.Bad.Count(tag => tag.Count == 8640));
        Assert.StartsWith("2013-01-02T00:00:00,", table.Rows[287]);
    }

    [PlantDataFact]
    public void The_air_quality_sentinel_is_noticed_and_can_be_declared()
    {
        string[] path = [Repository.PlantData("air-quality/AirQualityUCI.csv")];
        Table declared = Table.OfFiles(path, new() { Missing = ["-200"] });

        Assert.Contains("--missing -200", Table.OfFiles(path).Warnings);
        Assert.DoesNotContain(-200, declared.Values);
        Assert.Empty(declared.Warnings);
    }
}
