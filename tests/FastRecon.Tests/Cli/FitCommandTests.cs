using System.Text;
using FastRecon.IO;
using FastRecon.Monitoring;
using FastRecon.Tests.IO;

namespace FastRecon.Tests.Cli;

public class FitCommandTests
{
    private static readonly string Sound = MixingPlant.Csv(600, seed: 1);

    [Theory]
    [InlineData("robust", PcaMethod.Robust)]
    [InlineData("scale-m", PcaMethod.ScaleM)]
    [InlineData("local", PcaMethod.Local)]
    [InlineData("classical", PcaMethod.Classical)]
    public void Every_flag_reaches_the_engine(string word, PcaMethod method)
    {
        string[] flags =
        [
            "--method",
            word,
            "--components",
            "3",
            "--beta",
            "0.3",
            "--alpha",
            "0.05",
            "--lags",
            "1",
            "--derive",
            "product = A * B",
        ];
        using TableReader reader = Open(Sound);
        HistorySampler all = new(reader.Schema.TagCount);
        foreach (TableBlock block in reader.ReadBlocks())
        {
            all.Add(block.Values, block.Times);
        }

        PcaOptions options = new()
        {
            Method = method,
            Components = 3,
            Beta = 0.3,
            FalseAlarmRate = 0.05,
            Lags = 1,
            Derived = [new("product", "A * B")],
        };
        using MemoryStream expected = new();
        SiteModel
            .Fit(all.Values, reader.Schema.Tags, new() { Pca = options, Inputs = ["A"], OneUnit = true }, all.Times)
            .Save(expected);

        Assert.Equal(
            Encoding.UTF8.GetString(expected.ToArray()),
            Tool.Pipe(Sound, ["fit", "-", "-o", "-", "--inputs", "a", .. flags]).Succeeded().Output);
    }

    [Fact]
    public void A_history_too_long_for_memory_is_sampled_and_the_summary_says_so() => Assert.Contains(
        "a sample: 1,000 of 5,000 rows, in 20 stretches of 50",
        Tool.Pipe(MixingPlant.Csv(5000, seed: 1), ["fit", "-", "-o", "-", "--max-rows", "1000"]).Succeeded().Error);

    [Fact]
    public void The_sample_is_whole_stretches_in_order_spread_over_the_data_with_breaks_for_lags()
    {
        HistorySampler sampler = new(tags: 1, mostRows: 2000, longestLag: 1);
        foreach (double[] batch in Enumerable.Range(0, 100_000).Select(row => (double)row).Chunk(777))
        {
            sampler.Add(batch);
        }

        double[][] stretches = [.. sampler.Values.ToArray().Chunk(101)];
        double[] starts = [.. stretches.Select(stretch => stretch[0]), 100_000];

        Assert.Equal(20, stretches.Length);
        Assert.All(stretches, stretch =>
            Assert.Equal([.. Enumerable.Range(0, 100).Select(row => stretch[0] + row), double.NaN], stretch));
        Assert.All(starts.Zip(starts.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 100, 10_000));
    }

    [Fact]
    public void Analyze_shows_what_cannot_be_told_apart_and_what_has_no_redundancy()
    {
        using ScratchFolder folder = new();
        Random random = new(1);
        IEnumerable<string> rows = Tool
            .Rows(Sound)
            .Select(row => $"{row["A"]},{double.Parse(row["Sum"]) - double.Parse(row["B"])},{random.NextDouble()}");
        string data = Table.Lines(rows.Prepend("A,Twin,[red]Lone"));
        Tool.Pipe(data, ["fit", "-", "-o", folder.PathOf("model.json"), "--components", "2"]).Succeeded();
        string report = Tool.Run("analyze", folder.PathOf("model.json")).Succeeded().Output;

        Assert.Contains("Reconstructions: 3 before pruning, 2 useful", report);
        Assert.Matches(@"detectable bias +reconstruction error[\s\S]*Twin +1\d\.\d+ +0\.\d+ +0\.1\d+", report);
        Assert.Matches(@"\[red\]Lone .* no redundancy", report);
        Assert.Contains("Cannot be told apart: A, Twin", report);
    }

    private static TableReader Open(string text) =>
        TableReader.Open(new MemoryStream(Encoding.UTF8.GetBytes(text)), "data");
}
