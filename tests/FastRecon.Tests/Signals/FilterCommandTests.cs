using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Tests.Cli;

namespace FastRecon.Tests.Signals;

public sealed class FilterCommandTests : SignalCommandTests
{
    public static TheoryData<string, FilterMethod, int, bool> Filters { get; } = new()
    {
        { "--threshold 3", FilterMethod.Hampel, 11, false },
        { "--method median --window 20001", FilterMethod.Median, 20001, false },
        { "--method trimmed --window 8 --trim 0.2", FilterMethod.Trimmed, 8, false },
        { "--method winsorized --window 101 --causal --fill-gaps", FilterMethod.Winsorized, 101, true },
    };

    [Theory]
    [MemberData(nameof(Filters))]
    public void Many_blocks_give_the_library_s_values_beside_their_own_times_and_text(
        string flags, FilterMethod method, int window, bool online)
    {
        Analyser analyser = Analyser.Simulate(rows: 20_000);
        string[] times = [.. analyser.Times.Select(time => $"{time:s}")];
        string[] shifts = [.. times.Select((_, i) => $"shift {(char)('A' + (i % 7))}")];
        string data =
            Write(
                "data.csv",
                ["time,x,shift,y", .. times.Select(
                    (time, i) => $"{time},{analyser.Readings[i]},{shifts[i]},{analyser.Truth[i]}")]);
        Tool outcome = Run($"filter {{0}} {flags}", data);

        foreach ((string tag, double[] series) in new[] { ("x", analyser.Readings), ("y", analyser.Truth) })
        {
            double[] expected = new double[series.Length];
            new WindowFilter(1, new() { Method = method, Window = window, Causal = online, FillGaps = online }).Apply(
                series, expected);
            Assert.Equal(expected, outcome.Numbers(tag));
        }

        Assert.Equal(times, outcome.Texts("time"));
        Assert.Equal(shifts, outcome.Texts("shift"));
    }

    [Fact]
    public void A_window_longer_than_the_data_works_and_the_summary_counts_the_spikes()
    {
        Tool outcome =
            Run("filter {0} --window 99", Write("data.csv", ["flow,level", "10,1", "11,2", "90,3", "12,4", "9,5"]));
        Assert.Equal([10, 11, 11, 12, 9], outcome.Numbers("flow"));
        Assert.Contains("Hampel filter, centred window of 99 rows: 1 reading changed.", outcome.Error);
        Assert.Matches(@"flow +1 +20%", outcome.Error);
    }

    [Theory]
    [InlineData("--window 0", "--window must be a whole number from 1")]
    [InlineData("--method trimmed --trim 0.5", "--trim must be a number from 0")]
    [InlineData("--trim 0.1", "--trim applies only with --method trimmed or winsorized")]
    [InlineData("--method mean", "one of hampel, median, trimmed, winsorized")]
    public void Wrong_options_are_usage_errors(string flags, string message)
    {
        Tool outcome = Run($"filter {{0}} {flags}", Write("data.csv", ["x", "1", "2"]));
        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Error);
    }
}
