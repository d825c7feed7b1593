using FastRecon.Tests.IO;

namespace FastRecon.Tests.Cli;

/// <summary>Runs that go on from each other through <c>--state</c>.</summary>
public sealed class ContinuationTests : IDisposable
{
    private const string Plant = """
        streams:
          A: {to: mixer, sigma: 0.1}
          B: {to: mixer, sigma: 0.1}
          Sum: {from: mixer, sigma: 0.1}
        """;

    private static readonly string Faulty =
        MixingPlant.Csv(400, seed: 2, (row, tag) => tag == "Sum" && row is >= 100 and < 260 ? 8 : 0);

    private readonly ScratchFolder _folder = new();

    private string State => _folder.PathOf("run.state");

    public static TheoryData<string> Commands =>
    [
        "monitor --model model.json",
        "monitor --model model.json --each-row",
        "reconcile --plant plant.yaml",
        "reconcile --plant plant.yaml --each-row",
        "reconcile --plant lagged.yaml",
        "validate --tag A --reference B --limits 20,80",
        "filter --method median --window 9",
    ];

    [Theory, MemberData(nameof(Commands))]
    public void Overlapping_runs_give_the_table_and_the_events_of_one_run(string command)
    {
        string[] events = command.StartsWith("filter") ? [] : ["--events", _folder.PathOf("events.csv")];
        string[] words = [.. Words(command), .. events];
        string whole = Run(Faulty, words).Output, wholeEvents = events.Length > 0 ? File.ReadAllText(events[1]) : "";
        List<string> rows = [], ended = [];
        foreach (Range part in new[] { ..3, 0..150, 140..151, 151..299, 200..250, 280.. })
        {
            string[] finish = part.End.IsFromEnd ? ["--finish"] : [];
            Array.ForEach(events[^Math.Min(1, events.Length)..], File.Delete);
            rows.AddRange(Body(Run(Part(Faulty, part), [.. words, "--state", State, .. finish]).Output));
            ended.AddRange(Body(events.Length > 0 ? File.ReadAllText(events[1]) : "").Where(HasEnd));
        }

        Assert.Equal(Body(whole), rows);
        Assert.Equal(Body(wholeEvents), ended);
    }

    [Theory]
    [InlineData("numbers")]
    [InlineData("labels")]
    [InlineData("offsets")]
    public void An_open_event_has_no_end_and_goes_on_with_its_first_start(string keys)
    {
        string data = Table.Lines(Faulty.TrimEnd().Split('\n').Select((line, row) => (keys, row) switch
        {
            ("numbers", _) => line[(line.IndexOf(',') + 1)..],
            ("labels", 0) => line.Replace("time", "batch"),
            ("labels", _) => $"lot x{row}{line[19..]}",
            _ => row == 0 ? line : $"{line[..19]}+02:00{line[19..]}",
        }));
        string[] words = ["monitor", "-", "--model", Words("model.json")[0], "--events", "-", "--min-event", "9"];
        Tool whole = Tool.Pipe(data, words);
        Tool first = Tool.Pipe(Part(data, ..200), [.. words, "--state", State]);
        Tool second = Tool.Pipe(Part(data, 200..), [.. words, "--state", State, "--finish"]);

        Assert.Equal(whole.Texts("start"), first.Texts("start"));
        Assert.Equal([""], first.Texts("end"));
        Assert.Equal(whole.Output, second.Output);
        Assert.Equal(keys != "offsets", second.Error.Contains("all its rows count as new"));
    }

    [Theory]
    [InlineData("hold", 0)]
    [InlineData("hold", 40)]
    [InlineData("interpolate", 0)]
    [InlineData("mean", 0)]
    [InlineData("mean", 40)]
    public void A_grid_goes_on_with_the_samples_of_the_run_before(string resampling, int overlap)
    {
        Random random = new(5);
        IEnumerable<string> samples = Enumerable.Range(0, 600).Select(i =>
        {
            string tag = i < 3 || i % 97 == 0 ? $"{"abc"[i % 3]}" : $"{"ab"[random.Next(2)]}";
            return $"{MixingPlant.Start.AddSeconds((i * 17) + random.Next(9)):s},{tag},{random.Next(1000) / 8.0}";
        });
        string data = Table.Lines(samples.Prepend("time,tag,value"));
        string[] words =
            ["filter", "--window", "3", "--interval", "1min", "--resample", resampling, "--max-gap", "30min"];
        int[] cuts = [0, 100, 120, 121, 350, 600];

        IEnumerable<string> rows = cuts.Zip(cuts.Skip(1), (from, to) => Part(data, Math.Max(0, from - overlap)..to))
            .SelectMany(part => Body(Run(part, [.. words, "--layout", "long", "--state", State]).Output))
            .ToList()
            .Concat(Body(Run("time,tag,value\n", [.. words, "--state", State, "--finish"]).Output));

        Assert.Equal(Body(Run(data, words).Output), rows);
    }

    [Fact]
    public void A_run_with_nothing_new_says_so_and_spares_the_outputs_of_the_run_before()
    {
        string output = _folder.PathOf("out.csv"), report = _folder.PathOf("report.html");
        string[] words = [.. Words("monitor - --model model.json"), "--state", State, "-o", output, "--report", report];
        Tool.Pipe(Faulty, words).Succeeded();
        string table = File.ReadAllText(output), page = File.ReadAllText(report);

        Assert.Contains("Skipped 400 rows that an earlier run has seen", Tool.Pipe(Faulty, words).Succeeded().Output);
        Assert.Contains("no new rows", Tool.Pipe(Part(Faulty, ..0), words).Succeeded().Output);
        Assert.Equal((table, page), (File.ReadAllText(output), File.ReadAllText(report)));
    }

    [Fact]
    public void Limits_are_learned_once()
    {
        string[] words = ["validate", "--tag", "A", "--reference", "B", "--state", State];
        Assert.Equal(
            Run(Part(Faulty, ..200), words).Texts("low")[0], Run(Part(Faulty, 200..202), words).Texts("low")[1]);
    }

    [Theory]
    [InlineData("monitor --model other.json", "run.state: The state belongs to another model, plant or set of options")]
    [InlineData("monitor --model model.json --each-row", "run.state: The state belongs to another model")]
    [InlineData("filter", "run.state: The state belongs to another model")]
    [InlineData("monitor --model model.json --interval 2min", "it was made with no --interval")]
    public void The_state_of_other_work_is_refused_and_kept(string command, string message)
    {
        Run(Part(Faulty, ..200), [.. Words("monitor --model model.json"), "--state", State]);
        byte[] saved = File.ReadAllBytes(State);
        string[] words = Words(command);

        Tool.Pipe(Faulty, [words[0], "-", .. words[1..], "--state", State]).Failed(1, message);
        Assert.Equal(saved, File.ReadAllBytes(State));
    }

    [Fact]
    public void A_damaged_state_an_ended_one_and_one_in_use_are_refused()
    {
        string[] words = ["filter", "-", "--state", State];
        Tool.Pipe(Part(Faulty, ..200), [.. words, "--finish"]).Succeeded();
        Tool.Pipe(Faulty, words).Failed(1, "its series was ended by --finish");

        File.WriteAllBytes(State, File.ReadAllBytes(State)[..^9]);
        Tool.Pipe(Faulty, words).Failed(1, "run.state: The state is damaged: its checksum does not match");

        File.Delete(State);
        using LiveTool live = new([.. words, "--follow"]);
        live.Send(Part(Faulty, ..50));
        live.AwaitOutput("T00:30:00");
        Tool.Pipe(Faulty, words).Failed(1, "run.state: the state is in use by another process");
        live.Stop().Succeeded();
        Assert.Equal(["run.state"], _folder.FileNames);
    }

    [Theory]
    [InlineData("monitor - --state s", "need a --model")]
    [InlineData("monitor - --follow", "need a --model")]
    [InlineData("filter - --finish", "with --state")]
    [InlineData("validate - --tag A --reference B --follow", "Give --limits")]
    public void Wrong_usage_says_what_is_lacking(string command, string message) =>
        Tool.Pipe(Faulty, command.Split(' ')).Failed(2, message);

    [Theory]
    [InlineData("monitor --model model.json")]
    [InlineData("monitor --model model.json --each-row")]
    [InlineData("reconcile --plant plant.yaml")]
    public void A_live_run_gives_each_row_at_once_and_each_event_as_it_opens_and_as_it_closes(string command)
    {
        string events = _folder.PathOf("events.csv");
        string[] words = Words(command), lines = Faulty.Split('\n');
        using LiveTool live =
            new([words[0], "-", .. words[1..], "--follow", "-o", "-", "--events", events, "--min-event", "9"]);
        live.Send(Part(Faulty, ..1));
        live.AwaitOutput("T00:00:00,ok");
        live.Send(Table.Lines([.. lines[2..150], "2026-03-14T00:05:00,1,1,2,0,3,4", "?"]));
        live.Await(() => Shared(events), "T01:40:00,,fault");
        live.Send(Table.Lines(lines[150..^1]));
        live.Await(() => Shared(events), "T01:40:00,2026-03-14T04:19:00,fault");
        live.AwaitOutput("T06:39:00");

        Tool run = live.Stop().Succeeded();
        Assert.Equal(Run(Faulty, words).Output, run.Output);
        Assert.Contains("a row of 2026-03-14T00:05:00 came after", run.Error);
    }

    [Fact]
    public void A_live_run_writes_on_in_its_file_from_where_its_state_was_saved()
    {
        string feed = _folder.Write("feed.csv", Part(Faulty, ..150)), output = _folder.PathOf("out.csv");
        string[] command = Words("monitor --model model.json");
        Follow(until: "T02:29:00");
        File.AppendAllText(output, "2026-03-14T02:30:00,a row that a killed run left");
        File.WriteAllText(feed, Faulty);
        Follow(until: "T06:39:00");

        Assert.Equal(Run(Faulty, command).Output, File.ReadAllText(output));

        void Follow(string until)
        {
            using LiveTool live = new([command[0], feed, .. command[1..], "--follow", "--state", State, "-o", output]);
            live.Await(() => Shared(output), until);
            live.Stop().Succeeded();
        }
    }

    [Fact]
    public void A_time_in_the_future_is_not_kept_in_silence() => Assert.Contains(
        "2962-01-02T00:00:00, which is in the future",
        Tool.Pipe("time,a\n2026-01-01,1\n2962-01-02,2\n", ["filter", "-", "--state", State]).Succeeded().Error);

    public void Dispose() => _folder.Dispose();

    internal static string Part(string csv, Range rows) => Table.Lines([csv[..csv.IndexOf('\n')], .. Body(csv)[rows]]);

    internal static string[] Body(string csv) => [.. csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)];

    private static bool HasEnd(string line) => line.Split(',')[1] != "";

    private static string Shared(string path)
    {
        using StreamReader? reader = File.Exists(path)
            ? new(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite))
            : null;
        return reader?.ReadToEnd() ?? "";
    }

    private static Tool Run(string data, string[] words) =>
        Tool.Pipe(data, [words[0], "-", .. words[1..], "-o", "-"]).Succeeded();

    /// <summary>The words of a command, with the files that it names made.</summary>
    private string[] Words(string command) => [.. command.Split(' ').Select(word => word switch
    {
        "model.json" => Fit(word, seed: 1),
        "other.json" => Fit(word, seed: 7),
        "plant.yaml" => _folder.Write(word, Plant),
        "lagged.yaml" => _folder.Write(word, $"{Plant}\nvariables:\n  rise: {{}}\nequations:\n  - rise = A - A[-1]\n"),
        _ => word,
    })];

    private string Fit(string name, int seed)
    {
        Tool.Pipe(MixingPlant.Csv(600, seed), ["fit", "-", "-o", _folder.PathOf(name), "--alpha", "1e-6"]).Succeeded();
        return _folder.PathOf(name);
    }
}
