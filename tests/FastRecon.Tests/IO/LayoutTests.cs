using FastRecon.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public class LayoutTests
{
    private const string Noon = "2026-03-14T12:00:00", Later = "2026-03-14T12:05:00";
    private const string TwoTags = $"time,A,B\n{Noon},1.5,2\n{Later},,4\n";

    [Theory]
    [InlineData($"{Noon},A,1.5\n{Noon},B,2\n{Later},A,Bad\n{Later},B,4\n")]
    [InlineData($"when,what,how much\n{Noon},A,1.5\n{Noon},B,2\n{Later},A,\n{Later},b,4\n")]
    [InlineData(
        $"Tag,Unit,Time,Value,Status\nA,bar,{Later},9,-254\nA,bar,{Noon},1.5,0\nB,m,{Later},4,0\nB,m,{Noon},2,0\n")]
    [InlineData(
        $"Tag,Time,Value,Quality\nA,{Noon},1.5,Good\nA,{Later},9,Uncertain\nB,{Noon},2,Good_LocalOverride\nB,{Later},4,\n")]
    [InlineData($"A,,B,\nTime,Value,Time,Value\n{Noon},1.5,{Noon},2\n{Later},Bad,{Later},4\n")]
    [InlineData($"Time,A,,Time,B\n{Noon},1.5,,{Noon},2\n{Later},,,{Later},4\n")]
    [InlineData($"time,A,A Quality,B.Value,B.Status\n{Noon},1.5,192,2,Good\n{Later},9,0,4,Good\n")]
    [InlineData($"A,B,time\n1.5,2,{Noon}\n,4,{Later}\n")]
    [InlineData(
        $"Start,{Noon},\nInterval,5,\nTag,A,B\nDescription,Feed flow,Tank "
            + $"level\nUnit,m3/h,m\n{Noon},1.5,2\n{Later},Ausfall,4\nAverage,1.5,3\n")]
    [InlineData($"Plant,North,Unit 2\n\ntime,A,B\n{Noon},1.5,2\n{Later},故障,4\n")]
    [InlineData($"time                 A             B\n{Noon}  1.5           2\n{Later}  I/O Timeout   4\n")]
    [InlineData(
        "Fühler TIME                VALUE STATUS\n------ ------------------- ----- ------\n"
            + $"A      {Noon}   1.5 Good\nB      {Noon}     2 Good\n"
            + $"A      {Later}     9 Bad\nB      {Later}     4 Good\n")]
    [InlineData($"name: plant\ntime                A   B\n----                -   -\n{Noon} 1.5 2\n{Later}     4\n")]
    [InlineData($"time                 A    B\n-------------------  -------\n{Noon}  1.5  2\n{Later}  Bad  4\n")]
    [InlineData($"Name;Time;Value\nA;{Noon};1,5\nB;{Noon};2\nA;{Later};\nB;{Later};4\n$COUNT$;4;\n")]
    public void Every_layout_gives_the_same_table(string text) => Assert.Equal(TwoTags, Of(text).Csv);

    [Theory]
    [InlineData("1.5,2\n3,4\n", "row,tag1,tag2\n1,1.5,2\n2,3,4\n")]
    [InlineData("?,Bad\n3,4\n", "row,tag1,tag2\n1,,\n2,3,4\n")]
    [InlineData("1,,2\n3,,4\n", "row,tag1,tag2,tag3\n1,1,,2\n2,3,,4\n")]
    [InlineData($"{Noon},1.5\n{Later},2\n", $"time,tag1\n{Noon},1.5\n{Later},2\n")]
    [InlineData($"time,101,102\n{Noon},1.5,2\n", $"time,101,102\n{Noon},1.5,2\n")]
    [InlineData("sample,value\nx,1\ny,2\n", "sample,value\nx,1\ny,2\n")]
    [InlineData("a\tb\n#DIV/0!\t1\n#NV\t2\n3\t4\n", "row,a,b\n1,,1\n2,,2\n3,3,4\n")]
    [InlineData($"time,a,calibrated,b\n{Noon},1,2026-01-05,2\n", $"time,a,calibrated,b\n{Noon},1,2026-01-05,2\n")]
    [InlineData("a,b\n1,2\nAusfall,\n3,4\n", "row,a,b\n1,1,2\n2,,\n3,3,4\n")]
    [InlineData($"Tag   Time   Value\nPump 1   {Noon}   2\n", $"time,Pump 1\n{Noon},2\n")]
    [InlineData("batch,a\nB-7,1\n#8,2\n", "batch,a\nB-7,1\n#8,2\n")]
    [InlineData(",a,b\n0,1.5,2\n1,3,4\n", "label,a,b\n0,1.5,2\n1,3,4\n")]
    [InlineData("\"a\" \"b\"\n\"1\" 1.5 2\n\"2\" 3 4\n", "label,a,b\n1,1.5,2\n2,3,4\n")]
    [InlineData("a,b,a,a_2\n1,2,3,4\n", "row,a,b,a_3,a_2\n1,1,2,3,4\n")]
    [InlineData("a,b,c,d\n1,,,\n2,3,4,5\n", "row,a,b,c,d\n1,1,,,\n2,2,3,4,5\n")]
    [InlineData("f,k,m,min\n1,2,3,4\n", "row,f,k,m,min\n1,1,2,3,4\n")]
    [InlineData("Pump,Pump Status\n1.5,1\n0,0\n", "row,Pump,Pump Status\n1,1.5,1\n2,0,0\n")]
    public void Names_and_keys_are_found(string text, string expected) => Assert.Equal(expected, Of(text).Csv);

    [Fact]
    public void Options_overrule_the_guesses()
    {
        Assert.Equal("row,101,102\n1,1,2\n", Of("7,8\n101,102\n1,2\n", new() { HeaderRow = 2 }).Csv);
        Assert.Equal(2, Of("0,1,2\n5,6,7\n", new() { HeaderRow = 0 }).Rows.Length);
        Assert.Equal(["value"], Of($"time,name,value\n{Noon},x,1\n", new() { Layout = TableLayout.Wide }).Schema.Tags);
        Assert.Equal(RowKey.Label, Of(TwoTags, new() { TimeColumn = "none" }).Schema.Key);
        Assert.Equal(TwoTags, Of($"time,{Noon},{Later}\nA,1.5,\nB,2,4\n", new() { Transpose = true }).Csv);
    }

    [Fact]
    public void Text_passes_through_and_a_tag_that_starts_with_status_text_is_still_a_tag()
    {
        Table table =
            Of(
                Lines(
                    ["a,late,mode,dead,spare", .. Enumerable.Repeat(
                        "1,Abgeschaltet,auto,Bad,", 3000), "2,7.5,manual,Bad,checked"]));

        Assert.Equal(["a", "late", "dead"], table.Schema.Tags);
        Assert.Equal(["mode", "spare"], table.Schema.TextColumns);
        Assert.Equal("3001,2,7.5,manual,,checked", table.Rows[^1]);
        Assert.Contains(new BadReadings("late", 3000, "Abgeschaltet"), table.Bad);
    }

    [Fact]
    public void Quality_codes_that_could_mean_either_are_asked_about()
    {
        string text = $"tag,time,value,quality\nA,{Noon},1,0\nA,{Later},2,1\n";

        Assert.Matches("line 2: the quality '0'.*--good-quality", Refusal(text));
        Assert.Equal([1, double.NaN], Of(text, new() { GoodQuality = ["0"] }).Values);
    }

    [Fact]
    public void Repeated_samples_in_long_data_are_all_kept()
    {
        Table table = Of($"tag,time,value\nA,{Noon},1\nB,{Noon},2\nA,{Later},3\nB,{Later},4\nA,{Noon},5\nB,{Noon},6\n");

        Assert.Equal([$"{Noon},1,2", $"{Noon},5,6", $"{Later},3,4"], table.Rows);
        Assert.Contains("repeated in 1 row", table.Warnings);
    }

    [Fact]
    public void Columns_and_rows_can_be_chosen()
    {
        string text = Lines(
            "time,FI-1,FI-2,\"T,in\"", "2026-03-13 23:00,1,2,3", "2026-03-14 23:00,4,5,6", "2026-03-15 00:00,7,8,9");

        Assert.Equal(["T,in", "FI-2"], Of(text, new() { Tags = ["t,in", "fi-*"], Exclude = [" FI-1"] }).Schema.Tags);
        Assert.Equal(["FI-2", "FI-1"], Of(text, new() { Tags = ["FI-2,FI-1"] }).Schema.Tags);
        Assert.Equal([4, 5, 6], Of(text, new() { From = "2026-03-14", To = "2026-03-14" }).Values);
        Assert.Equal(["2,6", "3,7"], Of("a\n5\n6\n7\n8\n", new() { From = "2", To = "3" }).Rows);
        Assert.Contains("Did you mean 'FI-1'?", Refusal(text, new() { Tags = ["FI_1"] }));
        Assert.Contains(
            "run from 2026-03-13T23:00:00 to 2026-03-15T00:00:00", Refusal(text, new() { From = "2027-01-01" }));
    }
}
