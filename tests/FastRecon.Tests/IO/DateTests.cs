using FastRecon.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public class DateTests
{
    [Theory]
    [InlineData("2026-03-14T12:45:00", "2026-03-14T12:45:00")]
    [InlineData("2026/3/14 12:45", "2026-03-14T12:45:00")]
    [InlineData("2026-03-14", "2026-03-14T00:00:00")]
    [InlineData("2026-03-14 12:45:00,25", "2026-03-14T12:45:00.25")]
    [InlineData("2026-03-14T12:45:00Z", "2026-03-14T12:45:00+00:00")]
    [InlineData("2026-03-14 12:45:00 -0330", "2026-03-14T12:45:00-03:30")]
    [InlineData("2026-03-14 12:45 CET", "2026-03-14T12:45:00+01:00")]
    [InlineData("20260314T124500", "2026-03-14T12:45:00")]
    [InlineData("20260314124500", "2026-03-14T12:45:00")]
    [InlineData("14-Mar-26 12:45:00", "2026-03-14T12:45:00")]
    [InlineData("14MAR2026:12:45:00", "2026-03-14T12:45:00")]
    [InlineData("14. März 2026 12:45", "2026-03-14T12:45:00")]
    [InlineData("Saturday, March 14, 2026 12:45 PM", "2026-03-14T12:45:00")]
    [InlineData("2026年3月14日 12:45", "2026-03-14T12:45:00")]
    [InlineData("3/14/2026 12:05 AM", "2026-03-14T00:05:00")]
    [InlineData("3/14/26 1:05:09 p.m.", "2026-03-14T13:05:09")]
    [InlineData("14.03.99 24:00", "1999-03-15T00:00:00")]
    [InlineData("46095.53472", "2026-03-14T12:50:00")]
    [InlineData("1773492300", "2026-03-14T12:45:00")]
    [InlineData("1773492300250", "2026-03-14T12:45:00.25")]
    [InlineData("1773492300000000000", "2026-03-14T12:45:00")]
    public void A_time_is_read_in_each_form(string written, string iso) =>
        Assert.Equal([$"{iso},1.5"], Of(Lines("time\tflow", $"{written}\t1.5")).Rows);

    [Theory]
    [InlineData("Date,Time,AMPM,flow", ",")]
    [InlineData("Time,,flow", " ")]
    public void AM_and_PM_may_have_a_column_of_their_own(string header, string gap) => Assert.Equal(
        ["2026-03-14T00:30:00,1", "2026-03-14T12:30:00,2", "2026-03-14T13:30:00,3"],
        Of(Lines(
            header,
            $"3/14/2026{gap}12:30:00,AM,1",
            $"3/14/2026{gap}12:30:00,PM,2",
            $"3/14/2026{gap}1:30:00,p.m.,3")).Rows);

    [Theory]
    [InlineData("Date;Time;flow", "14.03.2026;12.10.00;1,5")]
    [InlineData("Time;Date;flow", "12:10;14.03.2026;1,5")]
    [InlineData("Date;Time;flow", "46095;0,506944444;1,5")]
    [InlineData("time flow", "2026-03-14 12:10:00 1.5")]
    public void A_date_joins_its_time_of_day(string header, string row) =>
        Assert.Equal(Lines("time,flow", "2026-03-14T12:10:00,1.5"), Of(Lines(header, row)).Csv);

    [Fact]
    public void A_number_that_could_be_a_date_stays_a_reading_unless_it_is_named_as_the_time()
    {
        string text = Lines("flow,level", "46095.5,1", "46096.5,2");

        Assert.Equal(["flow", "level"], Of(text).Schema.Tags);
        Assert.Equal("2026-03-14T12:00:00,1", Of(text, new() { TimeColumn = "FLOW" }).Rows[0]);
    }

    [Fact]
    public void Day_against_month_is_settled_by_a_date_far_down_the_file()
    {
        IEnumerable<string> early =
            Enumerable.Range(0, 5000).Select(second => $"03/04/2026 {TimeSpan.FromSeconds(second)},1");

        Assert.Equal("2026-03-04T00:00:00,1", Of(Lines(["time,flow", .. early, "03/13/2026 00:00:00,2"])).Rows[0]);
        Assert.Equal("2026-04-03T00:00:00,1", Of(Lines(["time,flow", .. early, "13/04/2026 00:00:00,2"])).Rows[0]);
    }

    [Theory]
    [InlineData("04/04/2026", "2026-04-03")]
    [InlineData("03/05/2026", "2026-03-04")]
    public void Running_over_midnight_settles_it_too(string nextDay, string firstDay) =>
        Assert.StartsWith(
            firstDay, Of(Lines("time,flow", "03/04/2026 23:50,1", "03/04/2026 23:55,2", $"{nextDay} 00:00,3")).Rows[0]);

    [Fact]
    public void An_order_that_nothing_settles_is_asked_for()
    {
        string text = Lines("time,flow", "01/02/2026,1", "01/03/2026,2");

        Assert.Matches("line 2: '01/02/2026'.*--date-order", Refusal(text));
        Assert.Equal("2026-01-03T00:00:00,2", Of(text, new() { DateOrder = DateOrder.MonthFirst }).Rows[1]);
    }

    [Fact]
    public void A_two_digit_year_that_comes_first_is_not_taken_for_the_day()
    {
        string text = Lines("time,flow", "26-03-14 12:00,1", "26-03-15 12:00,2", "26-03-16 12:00,2");

        Assert.Contains("--date-order ymd", Refusal(text));
        Assert.StartsWith("2026-03-14", Of(text, new() { DateOrder = DateOrder.YearFirst }).Rows[0]);
    }

    [Theory]
    [InlineData("14/03/2026", "03/15/2026", "line 3: '03/15/2026' is not a date in the order")]
    [InlineData("2026-02-28", "2026-02-30", "line 3: '2026-02-30' is not a time")]
    [InlineData("2026-02-31", "2026-03-01", "line 2: '2026-02-31' is not a time")]
    [InlineData("2026-03-14T12:00Z", "2026-03-14T12:05", "line 3: '2026-03-14T12:05' has no offset")]
    [InlineData("2026-03-14", "", "line 3: the row has no time")]
    [InlineData("<b>2026-03-13</b>", "2026-03-14", "line 2: '<b>2026-03-13</b>' is not a time")]
    [InlineData("", "2026-03-14", "line 2: the row has no time")]
    public void A_time_that_does_not_fit_is_an_error(string first, string second, string message) =>
        Assert.Contains(message, Refusal(Lines("time,flow", $"{first},1", $"{second},2")));

    [Fact]
    public void The_repeated_daylight_saving_hour_keeps_every_row_in_its_place()
    {
        string[] rows =
        [
            "2026-10-25T01:30:00,1",
            "2026-10-25T02:00:00,2",
            "2026-10-25T02:30:00,3",
            "2026-10-25T02:00:00,4",
            "2026-10-25T02:00:00,5",
        ];
        Table table = Of(Lines(["time,flow", .. rows]));

        Assert.Equal(rows, table.Rows);
        Assert.Contains("goes back 1 time, first to 2026-10-25T02:00:00", table.Warnings);
        Assert.DoesNotContain("{", table.Warnings);
        Assert.Contains("repeated in 1 row", table.Warnings);
    }

    [Fact]
    public void Offsets_order_the_repeated_hour_and_are_kept()
    {
        string[] rows = ["2026-10-25T02:30:00+02:00,1", "2026-10-25T02:00:00+01:00,2", "2026-10-25T02:30:00+01:00,3"];
        Table table = Of(Lines(["time,flow", .. rows]));

        Assert.Equal(rows, table.Rows);
        Assert.Empty(table.Warnings);
    }

    [Fact]
    public void A_long_newest_first_file_comes_out_oldest_first()
    {
        string[] rows = [.. Enumerable
            .Range(0, 60_000)
            .Select(i => $"{new DateTime(2026, 1, 1).AddMinutes(i):s},{i}.5,{(i % 3 == 0 ? "" : "run")}")];
        Table table = Of(Lines(["time,flow,mode", .. rows.Reverse()]));

        Assert.Equal(rows, table.Rows);
        Assert.Contains("newest row first", table.Notes);
    }
}
