using FastRecon.IO;
using FastRecon.Tests.Support;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public class ResamplingTests
{
    private const double None = double.NaN;
    private static readonly TableOptions EveryMinute = new() { Interval = TimeSpan.FromMinutes(1) };

    private static readonly TableOptions Means =
        new() { Interval = TimeSpan.FromMinutes(10), Resampling = Resampling.Mean };

    [Fact]
    public void Holding_bridges_empty_cells_but_not_bad_ones() =>
        Assert.Equal(
            [1, 1, 1, None, None, 5], Of(Series((0, "1"), (1, ""), (2.5, "Bad"), (5, "5")), EveryMinute).Values);

    [Fact]
    public void Interpolating_joins_good_neighbours_only() => Assert.Equal(
        [1, 3, 5, None, None, 9], Of(Series((0.5, "0"), (3, "5"), (4.5, "Bad"), (6, "9")), EveryMinute with
        {
            Resampling = Resampling.Interpolate,
        }).Values);

    [Theory]
    [InlineData(Resampling.Hold, new[] { 0, 0, 0, None, 4 })]
    [InlineData(Resampling.Interpolate, new[] { 0, None, None, None, 4 })]
    public void A_gap_beyond_the_longest_stays_empty(Resampling rule, double[] expected) =>
        Assert.Equal(
            expected,
            Of(Series((0, "0"), (4, "4")), EveryMinute with
            {
                Resampling = rule,
                MaxGap = TimeSpan.FromMinutes(2),
            }).Values);

    [Fact]
    public void The_longest_gap_is_ten_spacings_by_default() =>
        Assert.Equal(
            20, Of(Series((0, "1"), (2, "1"), (4, "7"), (60, "1")), EveryMinute).Values.Count(value => value == 7) - 1);

    [Fact]
    public void Interpolation_reaches_across_blocks()
    {
        string text = Series([.. Enumerable.Range(0, 3000).Select(i => (7.0 * i, $"{7 * i}"))]);

        Assert.Equal(
            Enumerable.Range(0, 20_994).Select(i => (double)i),
            Of(text, EveryMinute with { Resampling = Resampling.Interpolate }).Values);
    }

    [Fact]
    public void Unsynchronised_long_data_get_a_grid_without_being_asked()
    {
        Table table = Of(Lines(
            "tag,time,value", "A,2026-03-14 12:00:00,1", "B,2026-03-14 12:00:20,10",
            "A,2026-03-14 12:01:02,2", "B,2026-03-14 12:01:19,20", "A,2026-03-14 12:02:00,3"));

        Assert.Equal(["2026-03-14T12:00:00,1,", "2026-03-14T12:01:00,1,10", "2026-03-14T12:02:00,3,20"], table.Rows);
        Assert.Contains("grid of 1 min", table.Notes);
    }

    [Fact]
    public void Synchronous_long_data_keep_their_own_uneven_times() => Assert.Equal(
        ["2026-03-14T12:00:07,1,2", "2026-03-14T12:09:31,3,4"],
        Of(Lines(
            "tag,time,value",
            "A,2026-03-14 12:00:07,1",
            "A,2026-03-14 12:09:31,3",
            "B,2026-03-14 12:00:07,2",
            "B,2026-03-14 12:09:31,4")).Rows);

    [Fact]
    public void A_mistyped_year_does_not_make_an_endless_grid()
    {
        Table table = Of(Series((0, "1"), (1, "1"), (2, "1"), (30_000_000, "2")), EveryMinute);

        Assert.Equal(14, table.Rows.Length);
        Assert.Contains("The grid skips", table.Notes);
    }

    [Fact]
    public void Rows_that_the_grid_cannot_use_are_reported()
    {
        Assert.Contains(
            "1 row that went back",
            Of(Series((0, "1"), (30, "1"), (60, "2"), (30, "3"), (90, "4")), EveryMinute).Warnings);
        Assert.Contains("Sort them by time", Refusal(Series((0, "1"), (30, "1"), (600, "2"), (30, "3")), EveryMinute));
        Assert.Contains("--interval needs a column of times", Refusal("a\n1\n", EveryMinute));
    }

    [Fact]
    public void A_mean_weighs_each_sample_by_how_long_it_stood() => Assert.Equal(
        [19, 20, 25], Of(Series((0, "10"), (1, "20"), (10, ""), (25, "30"), (29, "30")), Means).Values);

    [Fact]
    public void A_mean_leaves_out_bad_readings_and_outages_and_says_when_little_is_left()
    {
        string text = Series((0, "2"), (1, "4"), (2, "Bad"), (9, "6"), (10, "Bad"), (11, "8"), (40, "1"), (41, "3"));
        Table table = Of(text, Means);

        Assert.Equal([4, 8, 8, None, 2], table.Values);
        Assert.Contains("in 3 means, first at 2026-03-14T00:00:00", table.Warnings);
    }

    [Fact]
    public void Means_agree_with_holding_every_minute_and_averaging()
    {
        Random random = new(1);
        int[] minutes = [0, .. Enumerable.Range(1, 99_998).Where(_ => random.Next(3) == 0), 99_999];
        string text = Series([.. minutes.Select(minute => ((double)minute, $"{random.Next(1000)}"))]);
        TimeSpan gap = TimeSpan.FromHours(2);
        double[] held = Of(text, EveryMinute with { MaxGap = gap }).Values;

        Close.Equal([.. held.Chunk(10).Select(ten => ten.Average())], Of(text, Means with { MaxGap = gap }).Values);
    }

    [Fact]
    public void A_shift_is_balanced_on_its_mean_and_a_spot_reading_gets_that_advice()
    {
        // A feed that swings about 500 once an hour, and is at its peak whenever a shift starts.
        string text = Series([.. Enumerable.Range(0, 192).Select(row => (10.0 * row, row % 6 < 3 ? "530" : "470"))]);
        TableOptions shifts = new() { Interval = TimeSpan.FromHours(8) };
        Table means = Of(text, shifts with { Resampling = Resampling.Mean });

        Assert.Equal([500, 500, 500, 500], means.Values.Select(mean => Math.Round(mean, 9)));
        Assert.Matches("4 spot values of 192 readings.*--resample mean", Of(text, shifts).Notes);
        Assert.DoesNotContain("--resample mean", means.Notes + Of(text, EveryMinute).Notes);
    }

    private static string Series(params (double Minute, string Cell)[] samples) =>
        Lines(["time,a", .. samples.Select(
            sample => $"{new DateTime(2026, 3, 14).AddMinutes(sample.Minute):s},{sample.Cell}")]);
}
