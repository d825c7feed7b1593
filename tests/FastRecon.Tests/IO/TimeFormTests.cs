using FastRecon.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

/// <summary>
/// Times as other countries and programs write them, and tables that must keep their shape whatever the time.
/// </summary>
public class TimeFormTests
{
    [Theory]
    [InlineData("14/03/2026 02:10:00 p. m.", "14:10:00")]
    [InlineData("14/03/2026 12:10:00\u202Fa.\u00A0m.", "00:10:00")]
    [InlineData("2026/3/14 下午 02:10:00", "14:10:00")]
    [InlineData("2026. 3. 14. 오후 2:10:00", "14:10:00")]
    [InlineData("2026年3月14日 14时10分05秒", "14:10:05")]
    [InlineData("14/03/2026 14h10", "14:10:00")]
    [InlineData("03/14/26 02", "02:00:00")]
    [InlineData("14-Mar-26 2:10:00 PM AEDT", "14:10:00+11:00")]
    [InlineData("14-Mar-26 2:10:00 PM IST", "14:10:00+05:30")]
    [InlineData("2026-03-14 14:10:00 America/Chicago", "14:10:00-05:00")]
    [InlineData("Sat Mar 14 14:10:00 CET 2026", "14:10:00+01:00")]
    [InlineData("Sat Mar 14 14:10:00 2026", "14:10:00")]
    [InlineData("2026-03-14T14:10+01:00[Europe/Paris]", "14:10:00+01:00")]
    [InlineData("2026-03-14 14:10:00.5 +0100 CET", "14:10:00.5+01:00")]
    [InlineData("Sat Mar 14 2026 14:10:00 GMT+0100 (Central European Standard Time)", "14:10:00+01:00")]
    [InlineData("14.03.2026 14:10 - 14.03.2026 14:20", "14:10:00")]
    [InlineData("14.03.2026 14:10-14:20", "14:10:00")]
    [InlineData("2026-03-14T14:10Z/2026-03-14T14:20Z", "14:10:00+00:00")]
    public void A_time_is_read_beside_any_separator(string time, string expected) =>
        Assert.All(",;\t|", mark => Assert.Equal(
            $"time,a,b\n2026-03-14T{expected},1.5,2\n", Of($"Timestamp{mark}a{mark}b\n{time}{mark}1.5{mark}2\n").Csv));

    [Theory]
    [InlineData("Timestamp,a,b\n14 Thermidor 26 10:00 Q,1.5,2\n15 Thermidor 26 10:00 Q,3,4\n")]
    [InlineData("14-Mar-26 10:00:00 AM XYZT,1.5,2\n14-Mar-26 10:10:00 AM XYZT,3,4\n")]
    [InlineData("Zeit;a;b\nKW 11 2026 10:00 früh;1,5;2\nKW 11 2026 11:00 früh;3;4\n")]
    public void An_unknown_time_costs_only_the_time(string text)
    {
        Assert.Equal([1.5, 2, 3, 4], Of(text).Values);
        Assert.Equal(RowKey.Label, Of(text).Schema.Key);
    }

    [Theory]
    [InlineData("Year,Month,Day,Hour,Minute,a", "2026,3,14,9,0", "2026,3,14,10,0")]
    [InlineData("Tag,Monat,Jahr,Stunde,a", "14,3,2026,9", "14,3,2026,10")]
    [InlineData("#YY,MM,DD,hh,mm,a", "26,03,14,09,00", "26,03,14,10,00")]
    [InlineData("year,doy,hhmm,a", "2026,73,900", "2026,73,1000")]
    [InlineData("year,month,day,time,a", "2026,3,14,09:00", "2026,3,14,10:00")]
    [InlineData("Date,Hour,a", "2026-03-14,9", "2026-03-14,10")]
    [InlineData("Date,Period,a", "2026-03-14,09:00 - 10:00", "2026-03-14,10:00 - 11:00")]
    [InlineData("time,a", "2026031409", "2026031410")]
    [InlineData("time,a", "20260314090000", "20260314100000.000")]
    [InlineData("time,a", "1773478800", "1773482400.000")]
    public void A_time_may_be_spread_over_columns(string header, string first, string second) => Assert.Equal(
        "time,a\n2026-03-14T09:00:00,1.5\n2026-03-14T10:00:00,2\n", Of($"{header}\n{first},1.5\n{second},2\n").Csv);

    [Theory]
    [InlineData("Time;a\n14.03.2026 09:00:00;1\n14.03.2026 09:00:00,25;2\n")]
    [InlineData("Date,Time,a\n14.03.2026,09:00:00,1\n14.03.2026,09:00:00.250000000000000,2\n")]
    [InlineData("Date,Time,Millis,a\n14.03.2026,09:00:00,0,1\n14.03.2026,09:00:00,250,2\n")]
    public void Fractions_of_a_second_may_come_and_go(string text) =>
        Assert.Equal(["2026-03-14T09:00:00,1", "2026-03-14T09:00:00.25,2"], Of(text).Rows);

    [Fact]
    public void A_constant_time_loses_to_the_real_one() => Assert.StartsWith(
        "2026-03-14T10:00:00,",
        Of("Exported,a,Sampled,b\n2026-04-01 08:00,1,2026-03-14 09:00,2\n2026-04-01 08:00,3,2026-03-14 10:00,4\n")
            .Rows[1]);

    [Fact]
    public void Elapsed_seconds_are_no_dates() =>
        Assert.Equal("Time (s),a\n40000,1\n40001,2\n", Of("Time (s),a\n40000,1\n40001,2\n").Csv);

    [Fact]
    public void Running_hours_beside_daily_dates_are_a_reading() =>
        Assert.Equal(["Hour", "a"], Of("Date,Hour,a\n2026-03-14,24,1\n2026-03-15,7,2\n").Schema.Tags);

    [Theory]
    [InlineData("a\t\tlong name\tc\n1\t\t2\t\t3\n4\t\t5\t\t6\n")]
    [InlineData("Logger\t7\nRate\t1\t1\t1\nUnits\tm\tm\tm\n***End***\na\tlong name\tc\tComment\n1\t2\t3\n4\t5\t6\n")]
    [InlineData("a,long name,c,Event\n1,2,3\n4,5,6\n")]
    public void Names_stay_over_their_values(string text)
    {
        Assert.Equal(["a", "long name", "c"], Of(text).Schema.Tags);
        Assert.Equal([1, 2, 3, 4, 5, 6], Of(text).Values);
    }

    [Fact]
    public void A_table_without_tags_is_an_error() =>
        Assert.Contains("no readings, only text: 'mode'", Refusal("time,mode\n2026-03-14,auto\n2026-03-15,manual\n"));
}
