using System.Text;
using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

public class PlantFileTests
{
    private static readonly string VersionOne =
        File.ReadAllText(Repository.PathTo("tests/FastRecon.Tests/Fixtures/plant-v1.yaml"));
    private static readonly double[] Readings = [100, 9, double.NaN, 2, 20, 0.2, double.NaN];

    [Fact]
    public void Two_meters_that_read_one_tag_get_a_warning() => Assert.StartsWith(
        "'a' and 'b' read the same tag, 'F1'.",
        Assert.Single(
            PlantFile.Parse("streams: {a: {to: n, sigma: 1, tag: F1}, b: {from: n, sigma: 1, tag: F1}}").Warnings));

    [Fact]
    public void A_version_1_file_opens_whole_and_means_what_the_builder_says()
    {
        Plant file = PlantFile.Parse(VersionOne), code = new PlantBuilder()
            .Stream(
                new("feed") { Sigma = 0.02, SigmaIsRelative = true, Tag = "FI-101.PV" },
                to: "cell",
                assays: [new("cu") { Sigma = 0.05, Tag = "AI-101.PV" }])
            .Stream(new("conc") { Sigma = 0.4, Min = 0, Max = 50 }, from: "cell", assays: [new("cu") { Sigma = 0.3 }])
            .Stream(new("tail"), from: "cell", assays: [new("cu") { Sigma = 0.01 }])
            .Variable(new("recovery") { Start = 0.9 })
            .Equation("recovery * feed * feed.cu = conc * conc.cu")
            .Correlation("feed", "conc", 0.2)
            .Build();
        Assert.Equal(
            ["feed", "conc", "tail", "feed.cu", "conc.cu", "tail.cu", "recovery"],
            file.Variables.Select(variable => variable.Name));
        Assert.Equal(code.Variables, file.Variables);
        Assert.Equal(code.Solve(Readings).Deviations, file.Solve(Readings).Deviations);
        Assert.Equal(0.909, file.Solve(Readings).Values[^1], 0.001);
    }

    [Fact]
    public void A_constraint_matrix_is_a_plant() =>
        Close.Equal(
            [9, 3, 6],
            Plant.FromConstraints(
                [1, -1, -1],
                [new("a") { Sigma = 1 }, new("b") { Sigma = 1 }, new("c") { Sigma = 1 }]).Solve([10, 2, 5]).Values);

    [Theory]
    [InlineData(
        "sigma: 0.4", "sigam: 0.4", "line 4: The stream 'conc' has the unknown key 'sigam'. Did you mean 'sigma'?")]
    [InlineData(
        "equations:", "equation:", "line 8: The plant file has the unknown key 'equation'. Did you mean 'equations'?")]
    [InlineData("sigma: 0.4", "sigma: 0", "line 4: The sigma of 'conc' must be positive")]
    [InlineData("sigma: 2%", "sigma: -2%", "line 3: The sigma of 'feed' must be positive")]
    [InlineData("sigma: 0.4", "sigma: 0,4", "decimal point, not a comma")]
    [InlineData("sigma: 0.4", "sigma: .nan", "line 4: 'sigma' must be a number")]
    [InlineData("max: 50", "max: -1", "line 4: The min of 'conc'")]
    [InlineData("= conc *", "= cnoc *", "line 9: 'cnoc' is not a variable of the plant. Did you mean 'conc'?")]
    [InlineData("= conc *", "= (conc *", "line 9: ")]
    [InlineData("conc, 0.2]", "conc, 1.2]", "line 11: The correlation of 'feed' and 'conc' must lie between")]
    [InlineData("conc, 0.2]", "tail, 0.2]", "line 11: 'feed' and 'tail' must both have a sigma")]
    [InlineData("conc, 0.2]", "conc]", "line 11: A correlation must be two names and a number")]
    [InlineData(
        "0.2]",
        "0.9]\n  - [feed, feed.cu, 0.9]\n  - [conc, feed.cu, -0.9]",
        "line 13: The correlations of 'feed', 'conc', 'feed.cu' are impossible")]
    [InlineData("equations:", "equations:\n  - feed = conc + tail + 1", "contradicts the others")]
    [InlineData("  recovery: {", "  feed: {", "line 7: 'feed' is defined twice")]
    [InlineData("  tail:", "  conc:", "line 5: This is not valid YAML. Duplicate key")]
    [InlineData(
        "{from: cell, assays",
        "{from: cell, to: cell, assays",
        "line 5: The stream 'tail' leaves and enters the same node")]
    [InlineData("formatVersion: 1", "formatVersion: 3", "line 1: The plant has formatVersion 3")]
    public void A_mistake_is_named_with_its_line(string from, string to, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(
                () => PlantFile.Parse(VersionOne.Replace(from, to, StringComparison.Ordinal))).Message);

    [Fact]
    public void Deep_nesting_is_refused_in_formulas_and_in_yaml()
    {
        Assert.Matches("^line 9: .*100", Assert.Throws<InputException>(() =>
            PlantFile.Parse(
                VersionOne.Replace("= conc", "= " + new string('(', 50_000), StringComparison.Ordinal))).Message);
        Assert.Contains(
            "nested",
            Assert.Throws<InputException>(() => PlantFile.Parse("streams: " + new string('[', 5000))).Message);
        Assert.Throws<InputException>(() => PlantFile.Parse("streams: &self {<<: *self}"));
    }

    [Fact]
    public void A_node_with_only_inflows_gets_a_warning() => Assert.Equal(
        "line 5: The node 'cel' has only inflows, so they must sum to zero. Did you mean 'cell'?",
        Assert.Single(
            PlantFile.Parse(VersionOne.Replace(
                "tail: {from: cell", "tail: {from: cell, to: cel", StringComparison.Ordinal)).Warnings));

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("latin1")]
    public void Encodings_line_ends_and_merge_keys_are_read(string name)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        byte[] bytes =
        [
            .. encoding.Preamble,
            .. encoding.GetBytes("streams:\r\n  entrée: &m {to: n, sigma: 2 %}\r\n  b: {<<: *m, to: , from: n}\r\n"),
        ];
        Plant plant = PlantFile.Load(new MemoryStream(bytes));
        Assert.Equal(
            [("entrée", 0.02), ("b", 0.02)],
            plant.Variables.Select(variable => (variable.Name, variable.Sigma!.Value)));
        Assert.Equal(new(1, "n", null), plant.Flows[1]);
    }

    [Fact]
    public void Of_a_list_of_merged_mappings_the_first_wins()
    {
        Plant plant = PlantFile.Parse(
            "streams:\n  a: &a {to: n, sigma: 1}\n  b: &b {from: n, sigma: 2, min: 0}\n  c: {<<: [*a, *b], from: }");
        Assert.Equal(new PlantVariable("c") { Sigma = 1, Min = 0 }.ToString(), plant.Variables[2].ToString());
        Assert.Throws<InputException>(() => PlantFile.Parse("streams: &self {<<: [*self, *self]}"));
    }

    [Fact]
    public void No_mutation_of_a_file_crashes()
    {
        Random random = new(1);
        for (int trial = 0; trial < 1500; trial++)
        {
            int at = random.Next(VersionOne.Length - 8);
            string text =
                VersionOne.Remove(at, random.Next(8)).Insert(at, $"{"{}[]:,-&*!|>'\"%@#\t\n 0?"[random.Next(22)]}");
            Exception? error =
                Record.Exception(() => PlantFile.Parse(text) is { MaxLag: 0 } plant
                    ? plant.Solve([.. plant.Variables.Select((_, j) => 1.0 + j)])
                    : null);
            Assert.True(error is null or InputException, $"{text}\n{error}");
        }
    }
}
