using System.Text.RegularExpressions;
using FastRecon.Cli;
using FastRecon.Kernels;
using FastRecon.Tests.IO;

namespace FastRecon.Tests.Cli;

public sealed class UsageTests : IDisposable
{
    private const string Data = "a,b\n1.5,Bad\n2,3\n", Converted = "row,a,b\n1,1.5,\n2,2,3\n";
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Every_command_has_help_with_an_example()
    {
        string commands = Tool.Run("--help").Succeeded().Output.Split("Commands:")[1].Split("Examples:")[0];
        string[] names =
            [.. Regex.Matches(commands, @"^  (\w+)", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];

        Assert.Superset(new HashSet<string> { "fit", "monitor", "analyze", "convert", "info" }, names.ToHashSet());
        Assert.All(names, name =>
            Assert.Contains($"  fastrecon {name}", Tool.Run(name, "--help").Succeeded().Output.Split("Examples:")[1]));
    }

    [Theory]
    [InlineData("monitr x.csv", "Did you mean 'monitor'?")]
    [InlineData("monitor x.csv --modle m.json", "Did you mean '--model'?")]
    [InlineData("fit x.csv -o m.json --method robst", "Did you mean 'robust'?")]
    [InlineData("fit x.csv", "--output")]
    [InlineData("convert", "Required argument missing")]
    [InlineData("fit x.csv -o m.json --alpha 5", "--alpha must be a number from")]
    [InlineData("fit x.csv -o m.json --derive flow", "NAME=FORMULA")]
    [InlineData("convert x.csv --interval soon", "--interval must be a length of time")]
    [InlineData("convert x.csv --threads 0", "--threads must be a whole number from 1")]
    [InlineData("convert x.csv --encoding klingon", "--encoding must be")]
    [InlineData("convert x.csv --interval", "--interval")]
    [InlineData("convert x.csv -o x.xlsx", "not as .xlsx")]
    [InlineData("convert x.csv --from yesterday", "--from 'yesterday' is not a time")]
    [InlineData("convert x.csv --to 14.03.2026", "--to '14.03.2026' is not a time")]
    [InlineData("convert x.csv --layout wide --tag-column a", "Only the long layout")]
    [InlineData("convert x.csv --query q", "--query needs a database")]
    [InlineData("convert odbc:plant", "needs --query")]
    [InlineData("convert odbc:plant --query q --follow", "@from")]
    [InlineData("convert x.csv y.csv --follow", "one file")]
    [InlineData("convert x.csv --poll 1s", "--poll needs")]
    [InlineData("convert - -", "only once")]
    [InlineData("monitor x.csv --model m.json --lags 1", "cannot go with --model")]
    [InlineData("monitor x.csv -o r.csv --events r.csv", "two outputs")]
    public void Wrong_usage_exits_with_2(string line, string message) => Tool.Run(line.Split(' ')).Failed(2, message);

    [Fact]
    public void Info_shows_the_vector_width() =>
        Assert.Contains($"Vector width: {KernelSet.Widest.Bits} bits", Tool.Run("info").Succeeded().Output);

    [Fact]
    public void The_summary_moves_to_standard_error_when_the_table_is_on_standard_output()
    {
        Tool piped = Tool.Pipe(Data, ["convert", "-"]).Succeeded();
        Tool saved = Tool.Pipe(Data, ["convert", "-", "-o", _folder.PathOf("out.csv")]).Succeeded();

        Assert.Equal(
            (Converted, Converted, ""), (piped.Output, File.ReadAllText(_folder.PathOf("out.csv")), saved.Error));
        Assert.All([piped.Error, saved.Output], summary =>
            Assert.Matches(@"2 rows of 2 tags[\s\S]*'Bad' or the like: 1 in b", summary));
    }

    [Fact]
    public void A_length_of_time_needs_its_unit() =>
        Tool.Run("convert", "-", "--interval", "5").Failed(2, "such as 30s");

    [Fact]
    public void A_first_line_of_numbers_is_said_to_be_data() =>
        Assert.Contains("give --header-row 1", Tool.Pipe("101,102\n1.5,2.5\n1.6,2.6\n", ["convert", "-"]).Error);

    [Fact]
    public void Reading_options_reach_the_reader()
    {
        string[] flags =
            "--missing -200,-999 --date-order mdy --decimal comma --interval 1min --resample interpolate --exclude c"
                .Split(' ');
        Tool run = Tool
            .Pipe("t;a;b;c\n1/2/2026 0:00;1,000;-200;0\n1/2/2026 0:02;3,000;5;0\n", ["convert", "-", .. flags])
            .Succeeded();

        Assert.Equal("time,a,b\n2026-01-02T00:00:00,1,\n2026-01-02T00:01:00,2,\n2026-01-02T00:02:00,3,5\n", run.Output);
    }

    [Fact]
    public void A_mistyped_file_name_gets_a_suggestion() =>
        Tool.Run("convert", _folder.Write("march.csv", Data).Replace("march.", "marhc."))
            .Failed(1, "there is no such file. Did you mean 'march.csv'?");

    [Fact]
    public void The_input_is_never_overwritten_under_any_of_its_names()
    {
        string input = _folder.Write("in.csv", Data);
        List<string> names = [input, _folder.PathOf("./in.csv")];
        if (!OperatingSystem.IsWindows())
        {
            names.Add(File.CreateSymbolicLink(_folder.PathOf("link.csv"), input).FullName);
        }

        names.ForEach(name => Tool.Run("convert", input, "-o", name).Failed(2, "will not be overwritten"));
        Assert.Equal(Data, File.ReadAllText(input));
    }

    [Fact]
    public void A_failure_late_in_the_input_leaves_the_earlier_output_whole()
    {
        string output = _folder.Write("out.csv", "earlier");
        string text = Table.Lines(["a,b", .. Enumerable.Repeat("1.25,2.25", 600_000), "1,2,3"]);

        Tool.Pipe(text, ["convert", "-", "-o", output]).Failed(1, "line 600002");
        Assert.Equal("earlier", File.ReadAllText(output));
        Assert.Equal(["out.csv"], _folder.FileNames);
    }

    [Fact]
    public void An_interrupted_run_says_so_and_leaves_nothing()
    {
        Tool.Pipe("", ["convert", _folder.Write("in.csv", Data), "-o", _folder.PathOf("out.csv")], new(canceled: true))
            .Failed(130, "stopped");

        Assert.Equal(["in.csv"], _folder.FileNames);
    }

    [Fact]
    public void A_full_output_is_an_error_and_not_a_crash()
    {
        using StringWriter error = new();

        Assert.Equal(1, App.Run(["convert", _folder.Write("in.csv", Data)], new(Stream.Null, new FullDisk(), error)));
        Assert.Contains("No space left", error.ToString());
    }

    [Fact]
    public void Progress_is_drawn_in_place_and_wiped()
    {
        using StringWriter screen = new();
        using (ProgressLine progress = new(screen, "Reading"))
        {
            progress.Draw(0.5);
        }

        Assert.Matches(@"^\rReading \[#{15} {15}\]  50%\r +\r$", screen.ToString());
    }

    public void Dispose() => _folder.Dispose();

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count) =>
            throw new IOException("No space left on device");
    }
}
