using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FastRecon.Tests.Cli;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Report;

public sealed class ReportFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Page => _folder.PathOf("report.html");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("report.csv", 2, "must end in .html")]
    [InlineData("-", 2, "must end in .html")]
    [InlineData("no-such-folder/report.html", 1, "its folder does not exist")]
    public void A_bad_path_is_refused_before_the_data_are_read(string path, int status, string message) =>
        Tool.Run("monitor", "no-such-data.csv", "--report", path).Failed(status, message);

    [Fact]
    public void An_input_is_never_replaced()
    {
        string data = MixingPlant.Csv(100, 1);
        Tool.Run("monitor", _folder.Write("report.html", data), "--report", Page).Failed(2, "is an input");
        Assert.Equal(data, File.ReadAllText(Page));
    }

    [Fact]
    public void A_failed_run_leaves_the_earlier_report_and_nothing_else()
    {
        _folder.Write("report.html", "earlier");
        Tool.Run("monitor", _folder.Write("data.csv", "a,b\n"), "--report", Page).Failed(1, "data.csv");
        Assert.Equal("earlier", File.ReadAllText(Page));
        Assert.Equal(["data.csv", "report.html"], _folder.FileNames);
    }

    [Fact]
    public void A_report_changes_no_result_and_is_the_same_for_any_thread_count()
    {
        string[] args =
        [
            "monitor",
            _folder.Write("data.csv", MixingPlant.Csv(20_000, 1, (row, tag) => row > 19_000 && tag == "A" ? 3 : 0)),
            "-o",
            "-",
        ];
        Assert.Equal(Tool.Run(args).Succeeded().Output, Tool.Run([.. args, "--report", Page]).Succeeded().Output);
        string first = File.ReadAllText(Page);
        Tool.Run([.. args, "--report", Page, "--threads", "1"]).Succeeded();
        Assert.Equal(first, File.ReadAllText(Page));
    }

    [Fact]
    public void Short_events_can_be_left_out()
    {
        string data = _folder.Write(
            "data.csv",
            MixingPlant.Csv(1000, 1, (row, tag) => row is 100 or (>= 500 and < 520) && tag == "Mix" ? 14 : 0));
        Tool.Run("fit", _folder.Write("history.csv", MixingPlant.Csv(1000, 2)), "-o", _folder.PathOf("model.json"))
            .Succeeded();
        JsonNode figures = Figures("monitor", data, "--model", _folder.PathOf("model.json"), "--min-event", "5");
        JsonNode events = figures["findings"]!["events"]!;
        Assert.Equal(
            (1, "2026-03-14 08:20:00"), ((int)events["total"]!, (string?)events["items"]![0]!["period"]!["start"]));
    }

    [Fact]
    public void Many_rows_and_events_make_a_small_file_that_keeps_a_spike()
    {
        IEnumerable<string> rows =
            Enumerable.Range(0, 300_000).Select(row => $"{(row == 123_456 ? 9999 : row % 15 == 6 ? 40 : 20)},20");
        string data = _folder.Write("data.csv", Table.Lines(rows.Prepend("x,lab")));
        JsonNode figures = Figures("validate", data, "--tag", "x", "--reference", "lab", "--limits", "15,25");
        Assert.Equal(20_000, (int)figures["findings"]!["events"]!["total"]!);
        Assert.Equal(9999, figures["measured"]!["high"]!.AsArray().Max(value => (double)value!));
        Assert.InRange(new FileInfo(Page).Length, 0, 500_000);
    }

    [Fact]
    public void A_balance_with_a_lag_has_imbalances_but_not_across_a_gap()
    {
        string plant = _folder.Write(
            "tank.yaml",
            "variables:\n  held: {sigma: 1}\n  flow: {sigma: 1}\nequations:\n  - held = held[-1] + flow\n");
        IEnumerable<string> rows = Enumerable.Range(0, 100).Where(row => row is < 40 or >= 60)
            .Select(row => $"{MixingPlant.Start.AddMinutes(row):s},{(10 * row) + (row % 2)},10");
        string data = _folder.Write("data.csv", Table.Lines(rows.Prepend("time,held,flow")));
        JsonNode balance = Figures("reconcile", data, "--plant", plant)["imbalances"]!["items"]![0]!;
        Assert.Equal((1, 1), ((double)balance["before"]!, (double)balance["peakBefore"]!));
        Assert.InRange((double)balance["after"]!, 0, 0.01);
    }

    [Fact]
    public void A_sound_analyser_needs_no_attention_though_it_is_often_fuzzy()
    {
        JsonNode figures = Figures(
            "validate",
            Repository.PathTo("examples/analyser.csv"),
            "--tag",
            "analyser",
            "--reference",
            "lab",
            "--limits",
            "15,25",
            "--to",
            "2026-03-05T20:00");
        Assert.InRange((int)figures["zones"]![1]!["rows"]!, 20, 100);
        Assert.Equal(0, (int)figures["findings"]!["needingAttention"]!);
    }

    private JsonNode Figures(params string[] args)
    {
        Tool.Run([.. args, "--report", Page]).Succeeded();
        string json = Regex.Match(File.ReadAllText(Page), "id=\"data\">(.*?)</script>").Groups[1].Value;
        return JsonNode.Parse(json)!["figures"]!;
    }
}
