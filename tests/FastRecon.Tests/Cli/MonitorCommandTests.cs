using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Cli;

public sealed class MonitorCommandTests : IDisposable
{
    private static readonly string Faulty =
        MixingPlant.Csv(300, seed: 2, (row, tag) => tag == "Sum" && row is >= 100 and < 140 ? 8 : 0);
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void A_biased_sensor_is_named_and_repaired_and_sound_readings_pass_through_exactly()
    {
        Dictionary<string, string>[] input = Tool.Rows(Faulty), rows = Tool.Rows(Monitor(Faulty, "-o", "-").Output);

        Assert.Equal(
            ["time", "status", "score", "suspects", "alternatives", "A", "B", "Sum", "Diff", "Mix", "Blend"],
            rows[0].Keys);
        Assert.Equal(input.Select(row => row["time"]), rows.Select(row => row["time"]));
        Assert.All(rows[100..140], row =>
            Assert.Equal(("fault", "Sum", true), (row["status"], row["suspects"], double.Parse(row["score"]) > 1)));
        Assert.All(rows[100..140], row =>
            Assert.Equal(double.Parse(row["A"]) + double.Parse(row["B"]), double.Parse(row["Sum"]), 0.5));
        Assert.All(input.Zip(rows).Where(pair => pair.Second["status"] == "ok"), pair =>
            Assert.Subset(pair.Second.ToHashSet(), pair.First.ToHashSet()));
    }

    [Fact]
    public void A_frozen_feed_gets_a_warning()
    {
        string[] lines = Faulty.Split('\n');
        string frozen =
            string.Join('\n', lines.Select((line, i) => i is > 201 and <= 231 ? line[..19] + lines[201][19..] : line));
        Assert.Contains("No reading changes for 30 rows from 2026-03-14T03:21:00", Monitor(frozen).Error);
    }

    [Fact]
    public void The_summary_says_which_sensor_failed_when_and_by_how_much_without_colour()
    {
        const string Period = "2026-03-14T01:40:00 +2026-03-14T02:19:00", Size = @"\+(7\.9|8\.0)\d*";
        Tool run = Monitor(Faulty);

        Assert.Matches($"Sum +bias +{Size} +{Period} +40 +1 +check the calibration", run.Output);
        Assert.Matches($@"bias\s+Sum +40 +13.3% +1 +40 +{Period} +{Size}", Monitor(Faulty, "--each-row").Output);
        Assert.DoesNotContain('\u001B', run.Output);
        Assert.Empty(run.Error);
    }

    [Fact]
    public void An_event_spans_blocks_and_short_ones_can_be_left_out()
    {
        string data = MixingPlant.Csv(3000, seed: 3, (row, tag) =>
            (tag == "Mix" && row is >= 500 and < 2500) || (tag == "A" && row == 20) ? -9 : 0);
        Dictionary<string, string>[] all = Tool.Rows(Monitor(data, "--events", "-").Output);
        Dictionary<string, string> found =
            Assert.Single(Tool.Rows(Monitor(data, "--events", "-", "--min-event", "3").Output));

        Assert.Contains(all, row => (row["suspects"], row["rows"]) == ("A", "1"));
        Assert.Equal(
            ["start", "end", "status", "suspects", "bias", "peak_score", "rows", "kind", "alternatives", "unit"],
            found.Keys);
        Assert.Equal(["bias", "", "unit 1"], found.Values.TakeLast(3));
        Assert.Equal(["2026-03-14T08:20:00", "2026-03-15T17:39:00", "fault", "Mix"], found.Values.Take(4));
        Assert.Equal(-9, double.Parse(found["bias"]), 0.1);
    }

    [Fact]
    public void Without_a_model_the_data_are_fitted_first_even_from_a_pipe() =>
        Assert.Equal(
            "Sum", Tool.Rows(Tool.Pipe(Faulty, ["monitor", "-", "-o", "-"]).Succeeded().Output)[120]["suspects"]);

    [Fact]
    public void Tags_match_in_any_order_and_case_and_unknown_columns_pass_through()
    {
        IEnumerable<string> rows = Tool
            .Rows(Faulty)
            .Select(row => $"{row["time"]},{row["Sum"]},0.1,auto,{row["Mix"]},{row["B"]},{row["A"]},{row["Diff"]}");
        Tool run = Monitor(Table.Lines(rows.Prepend("time, SUM ,score,mode,mix,b,a,diff")), "-o", "-");
        Dictionary<string, string> row = Tool.Rows(run.Output)[120];

        Assert.Equal(("Sum", "0.1", "auto"), (row["suspects"], row["score_2"], row["mode"]));
        Assert.Equal(double.Parse(row["a"]) + double.Parse(row["b"]), double.Parse(row["SUM"]), 0.5);
        Assert.Equal(double.Parse(row["a"]) + (3 * double.Parse(row["b"])), double.Parse(row["Blend"]), 1.0);
        Assert.Contains("lacks 1 of the model's tags, which count as missing: Blend", run.Error);
    }

    [Fact]
    public void Sensors_that_cannot_be_told_apart_are_alternatives()
    {
        string[] three = ["--tags", "A,B,Sum"];
        Dictionary<string, string> row =
            Tool.Rows(Tool.Pipe(Faulty, ["monitor", "-", "--model", Fit(three), "-o", "-"]).Succeeded().Output)[120];

        Assert.Equal(["A", "B", "Sum"], row["alternatives"].Split(';').Append(row["suspects"]).Order());
    }

    [Fact]
    public void Results_do_not_depend_on_the_thread_count()
    {
        string data = MixingPlant.Csv(40_000, seed: 4), model = Fit("--lags", "1");

        Assert.Single("14".Select(threads => Tool
            .Pipe(data, ["monitor", "-", "--model", model, "-o", "-", "--threads", $"{threads}"])
            .Succeeded()).Distinct());
    }

    [Fact]
    public void A_lagged_model_warns_of_another_interval() => Assert.Contains(
        "rows 1 min apart, and these are 5 min apart",
        Tool.Pipe(MixingPlant.Csv(50, 5, minutes: 5), ["monitor", "-", "--model", Fit("--lags", "1")]).Error);

    [Theory]
    [InlineData("", "standard input: the file is empty")]
    [InlineData("a,b,c\n1,2,3\n2,3,5\n4,1,2\n", "standard input: Too few rows")]
    public void Data_that_cannot_be_fitted_get_a_clear_error_and_no_file(string data, string message)
    {
        Tool.Pipe(data, ["monitor", "-", "-o", _folder.PathOf("out.csv")]).Failed(1, message);
        Tool.Pipe(data, ["fit", "-", "-o", _folder.PathOf("model.json")]).Failed(1, message);

        Assert.Empty(_folder.FileNames);
    }

    [Fact]
    public void A_damaged_model_is_named()
    {
        string damaged = _folder.Write("damaged.json", File.ReadAllText(Fit())[..200]);

        Tool.Pipe(Faulty, ["monitor", "-", "--model", damaged]).Failed(1, "damaged.json: The model is damaged");
        Tool.Run("analyze", damaged).Failed(1, "damaged.json: The model is damaged");
    }

    [Fact]
    public void Data_that_share_no_tag_with_the_model_are_refused() =>
        Tool.Pipe("x,y\n1,2\n", ["monitor", "-", "--model", Fit()])
            .Failed(1, "shares no tag with the model. The data have x, y; the model has A, B");

    [PlantDataTheory]
    [InlineData("gas-turbine/gt_2011.csv", 7411, "11 of 11 tags")]
    [InlineData("distillation/distillation-tower.csv", 253, "of 27 tags")]
    [InlineData("wastewater-export/201301.txt", 8640, "Set aside (it has no good reading): Cond_ns")]
    public void Real_plants_are_monitored_with_no_flag(string name, int count, string summary)
    {
        Tool run = Tool.Run("monitor", Repository.PlantData(name), "-o", "-").Succeeded();
        Dictionary<string, string>[] rows = Tool.Rows(run.Output);

        Assert.Equal(count, rows.Length);
        Assert.InRange(rows.Count(row => row["status"] == "ok"), 0.7 * count, count);
        Assert.Contains(summary, run.Error);
    }

    public void Dispose() => _folder.Dispose();

    private string Fit(params string[] flags)
    {
        Tool.Pipe(
            MixingPlant.Csv(1000, seed: 1),
            ["fit", "-", "-o", _folder.PathOf("model.json"), "--alpha", "1e-6", .. flags]).Succeeded();
        return _folder.PathOf("model.json");
    }

    private Tool Monitor(string data, params string[] flags) =>
        Tool.Pipe(data, ["monitor", "-", "--model", Fit(), .. flags]).Succeeded();
}
