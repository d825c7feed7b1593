using System.Text;
using FastRecon.Tests.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.Cli;

public sealed class FollowTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Each_piped_row_is_out_before_the_next_is_in_and_a_bad_one_ends_nothing()
    {
        using LiveTool tool = new("convert", "-", "--follow");
        tool.Send($"Plant log\ntime,a,b\n{Row(0)}\n");
        tool.AwaitOutput(Row(0));
        tool.Send($"{Row(2)}\n{At(3)},3");
        tool.AwaitOutput(Row(2));
        tool.Send($",3.5\n{Row(1)}\ngarbage\n{At(4)},1,2,3\n{At(4)},\"1,2\n2062{Row(4)[4..]}\n{Row(5)}\n");
        tool.AwaitOutput(Row(5));
        tool.Send(Row(6));
        Tool run = tool.EndInput().Succeeded();

        Assert.Equal(Expected(0, 2, 3, 5, 6), run.Output);
        Assert.All(
            [$"{At(1)} came after", "line 7: 'garbage'", "line 8: it has 4 cells", "line 9: a quote", "2062", "malformed: 5 rows"],
            complaint => Assert.Contains(complaint, run.Error));
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-8", "\r")]
    public void Bytes_may_come_one_at_a_time(string encoding, string lineEnd)
    {
        Encoding chosen = Encoding.GetEncoding(encoding);
        using LiveTool tool = new("convert", "-", "--follow");
        foreach (byte one in chosen.GetPreamble().Concat(chosen.GetBytes(Expected(0, 1, 2).Replace("\n", lineEnd))))
        {
            tool.Send([one]);
            Thread.Sleep(1);
        }

        Assert.Equal(Expected(0, 1, 2), tool.EndInput().Succeeded().Output);
    }

    [Fact]
    public void A_file_is_followed_through_half_lines_truncation_and_rotation_into_a_file()
    {
        string log = _folder.Write("log.csv", Expected(0, 1) + Row(2)[..^2]), output = _folder.Write("out.csv", "");
        using LiveTool tool = new("convert", log, "--follow", "-o", output);
        Await(1);
        File.AppendAllText(log, ".5\n");
        Await(2);
        File.WriteAllText(log, $"{Row(3)}\n");
        Await(3);
        File.WriteAllText(log, Expected(2, 3, 4, 5, 6));
        Await(6);
        File.Move(log, log + ".1");
        File.AppendAllText(log + ".1", $"{Row(7)}\n");
        File.WriteAllText(log, Expected(8) + Row(9)[..^2]);
        Await(8);

        Assert.Empty(tool.Stop().Succeeded().Error);
        Assert.Equal(Expected([.. Enumerable.Range(0, 9)]), File.ReadAllText(output));

        void Await(int row) => tool.Await(
            () =>
            {
                using StreamReader reader = new(File.Open(output, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
                return reader.ReadToEnd();
            },
            Row(row));
    }

    [Fact]
    public void A_new_file_with_other_columns_is_not_misread()
    {
        string log = _folder.Write("log.csv", Expected(0));
        using LiveTool tool = new("convert", log, "--follow");
        tool.AwaitOutput(Row(0));
        File.WriteAllText(log, $"time,b,a\n{Row(1)}\n");

        Assert.Contains("other columns", tool.Result().Error);
        Assert.Equal(Expected(0), tool.Result().Output);
    }

    [Fact]
    public void Long_rows_go_out_when_they_are_whole_and_a_new_tag_is_reported()
    {
        using LiveTool tool = new("convert", "-", "--follow");
        tool.Send(Lines(["time,tag,value", .. Enumerable.Range(0, 3).Select(i => $"{At(i)},a,{i}\n{At(i)},b,{i}.5")]));
        tool.AwaitOutput(Row(2));
        tool.Send($"{At(3)},b,3.5\n{At(3)},c,1\n{At(4)},a,4\n");
        tool.AwaitOutput($"{At(3)},,3.5");
        Tool run = tool.Stop().Succeeded();

        Assert.Equal(Expected(0, 1, 2) + $"{At(3)},,3.5\n{At(4)},4,\n", run.Output);
        Assert.Contains("'c' was not among the first rows", run.Error);
    }

    [Fact]
    public void A_feed_that_is_joined_in_the_middle_of_a_round_keeps_its_own_times()
    {
        string log = _folder.Write("log.csv", Lines(
            ["time,tag,value", $"{At(0)},a,0", .. Enumerable
                .Range(1, 3)
                .Select(i => $"{At(i)},b,{i}.5\n{At(i)},a,{i}"), $"{At(4)},a,4"]));
        using LiveTool tool = new("convert", log, "--follow");
        tool.AwaitOutput(At(3));

        Assert.Equal($"time,a,b\n{At(0)},0,\n{Row(1)}\n{Row(2)}\n{Row(3)}\n{At(4)},4,\n", tool.Stop().Output);
    }

    [Fact]
    public void A_grid_goes_out_as_it_is_passed_and_the_run_ends_after_its_last_time()
    {
        using LiveTool tool =
            new("convert", "-", "--follow", "--interval", "2min", "--resample", "mean", "--to", At(2));
        tool.Send(Expected(0, 1, 2));
        tool.AwaitOutput($"{At(0)},0.5,1");
        tool.Send($"{Row(4)}\n{Row(6)}\n");

        Assert.Equal($"time,a,b\n{At(0)},0.5,1\n{At(2)},2,2.5\n", tool.Result().Succeeded().Output);
    }

    [Fact]
    public void Following_a_long_input_gives_the_table_of_reading_it()
    {
        string text = Expected([.. Enumerable.Range(0, 100_000)]);

        Assert.Equal(text, Tool.Pipe(text, ["convert", "-", "--follow"]).Succeeded().Output);
    }

    public void Dispose() => _folder.Dispose();

    private static string At(int minute) => $"{new DateTime(2026, 3, 14).AddMinutes(minute):s}";

    private static string Row(int minute) => $"{At(minute)},{minute},{minute}.5";

    private static string Expected(params int[] minutes) => Lines(["time,a,b", .. minutes.Select(Row)]);
}
