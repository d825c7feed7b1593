using FastRecon.IO.Series;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

/// <summary>Different sensors never land in one tag, and one sensor is never split.</summary>
public sealed class SeriesTests : IDisposable
{
    private const string T0 = "2026-03-14T12:00:00", T1 = "2026-03-14T12:10:00", T2 = "2026-03-14T12:20:00";
    private const string Rows = $"{T0},1.5,2\n{T1},3,4\n";
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("A.x,B.x", $"time,asset,tag,value\n{T0},A,x,1.5\n{T0},B,x,2\n{T1},A,x,3\n{T1},B,x,4\n")]
    [InlineData("x.A,x.B", $"tag,Halle,time,value\nx,A,{T0},1.5\nx,A,{T1},3\nx,B,{T0},2\nx,B,{T1},4\n")]
    [InlineData("A,B", $"time,site,tag,unit,value\n{T0},N,A,m,1.5\n{T0},N,B,K,2\n{T1},N,A,m,3\n{T1},N,B,K,4\n")]
    [InlineData("A,B", $"time,measurement,value\n{T0},A,1.5\n{T0},B,2\n{T1},A,3\n{T1},B,4\n")]
    [InlineData("A,B", $"id,time,Name,NodeNo,Level\n1,{T0},A,7,1.5\n2,{T0},B,8,2\n3,{T1},A,7,3\n4,{T1},B,8,4\n")]
    [InlineData("7,8", $"time,device_id,temp\n{T0},7,1.5\n{T0},8,2\n{T1},7,3\n{T1},8,4\n")]
    [InlineData("A,B", $"Fühler,Stand,Zeit\nA,1.5,{T0}\nA,3,{T1}\nB,2,{T0}\nB,4,{T1}\n")]
    [InlineData("A,B", $"key,ts,long_v,dbl_v,str_v\nA,{T0},,1.5,\nB,{T0},2,,\nA,{T1},,3,\nB,{T1},4,,\n")]
    [InlineData("A,B", $"tag,time,value\nA,{T0},1.5 bar\nB,{T0},2 °C\nA,{T1},3 bar\nB,{T1},4 °C\n")]
    [InlineData("A,B", $"A,A Time,B,B Time\n1.5,{T0},2,{T0}\n3,{T1},4,{T1}\n")]
    [InlineData("A,B", $",time,A,B\n0,{T0},1.5,2\n5,{T1},3,4\n")]
    [InlineData("A,B", $"#,time,A,B\n1,{T0},1.5,2\n2,{T1},3,4\n")]
    [InlineData("A,B", $"time,A,B\n{T0},1.5 kW,2%\n{T1},3000 W,4%\n")]
    [InlineData("A,B", $"time,A,B\n{T0},1.5 s,2 GiB\n{T1},3000 ms,4096 MiB\n")]
    public void Each_series_gets_its_own_column(string names, string text) =>
        Assert.Equal($"time,{names}\n{Rows}", Of(text).Csv);

    [Theory]
    [InlineData("device")]
    [InlineData("Quelle")]
    public void Devices_that_are_polled_in_turn_share_their_rows(string key)
    {
        string text = Lines([$"time,{key},flow,temp", .. from minute in "012" from device in "01"
            select $"2026-03-14 12:{minute}0:0{device},D{device},{minute}{device},1{device}"]);

        Assert.Equal(
            Lines("time,D0.flow,D0.temp,D1.flow,D1.temp", $"{T0},0,10,1,11", $"{T1},10,10,11,11", $"{T2},20,10,21,11"),
            Of(text).Csv);
    }

    [Fact]
    public void A_device_that_first_appears_far_down_the_file_is_found()
    {
        DateTime start = new(2026, 3, 14);
        string text = Lines(["time,Halle,flow,temp", .. from hall in "NS" from row in Enumerable.Range(0, 3000)
            select $"{start.AddMinutes(row):s},{hall},{row},1"]);

        Assert.Equal(["N.flow", "N.temp", "S.flow", "S.temp"], Of(text).Schema.Tags);
    }

    [Theory]
    [InlineData("shift", "ABCABCABCABC")]
    [InlineData("mode", "AAAABBBBAAAA")]
    [InlineData("tank", "AAAAAABBBBBB")]
    public void A_column_of_words_that_follow_each_other_in_time_names_no_series(string name, string words)
    {
        string text =
            Lines([$"time,{name},flow,temp", .. words.Select((word, i) => $"2026-03-14 {i + 10}:00,{word},{i},1")]);

        Assert.Equal(["flow", "temp"], Of(text).Schema.Tags);
    }

    [Fact]
    public void Options_name_the_columns_of_tags_and_values()
    {
        string text = $"time,p,q,raw,eng\n{T0},A,x,10,1.5\n{T0},B,x,20,2\n{T1},A,x,30,3\n{T1},B,x,40,4\n";

        Assert.Equal($"time,A.x,B.x\n{Rows}", Of(text, new() { TagColumns = ["p", "3"], ValueColumn = "eng" }).Csv);
        Assert.Equal(["x.A", "x.B"], Of(text, new() { TagColumns = ["q", "p"], ValueColumn = "eng" }).Schema.Tags);
        Assert.Contains("Did you mean 'eng'?", Refusal(text, new() { ValueColumn = "engg" }));
        Assert.StartsWith(
            "time,A.x,B.x\n", Cli.Tool.Pipe(text, "convert - --tag-column p,q --value-column eng".Split(' ')).Output);
    }

    [Theory]
    [InlineData($"time,Status,A\n{T0},{{ok}},1\n{T1},\"{{alarm,fault}}\",9\n{T2},{{alarm}},2\n")]
    [InlineData($"time,A Quality,A\n{T0},Good,1\n{T1},Bad,9\n{T2},Good,2\n")]
    [InlineData($"time,A,A_flag\n{T0},1,OK\n{T1},9,suspect\n{T2},2,OK\n")]
    [InlineData($"tag,time,confidence,value\nA,{T0},100,1\nA,{T1},0,9\nA,{T2},100,2\n")]
    [InlineData($"tag,time,value,integrity\nA,{T0},1,192\nA,{T1},9,0\nA,{T2},2,192\n")]
    [InlineData($"tag,time,value,status\nA,{T0},1,\nA,{T1},9,E\nA,{T2},2,\n")]
    [InlineData($"tag,time,value\nA,{T0},1\nA,{T1},OFF\nA,{T2},2\n")]
    public void A_bad_reading_is_missing_wherever_its_quality_stands(string text) =>
        Assert.Equal(Lines("time,A", $"{T0},1", $"{T1},", $"{T2},2"), Of(text).Csv);

    [Fact]
    public void A_switch_in_long_data_is_one_or_zero() =>
        Assert.Equal([1, 1.5, 0, 2], Of($"tag,time,value\nP,{T0},ON\nF,{T0},1.5\nP,{T1},off\nF,{T1},2\n").Values);

    [Fact]
    public void A_tag_in_two_units_is_refused() =>
        Assert.Contains("both in 'bar' and in 'psi'", Refusal($"tag,time,value\nA,{T0},1 bar\nA,{T1},15 psi\n"));

    [Theory]
    [InlineData("FI-1.csv", "TI-2.csv", "Value", "FI-1,TI-2")]
    [InlineData("FI-1_2026-03.csv", "TI-2_2026-03.csv", "Value (m)", "FI-1,TI-2")]
    [InlineData("north/2026-03-14.csv", "south/2026-03-14.csv", "flow", "north.flow,south.flow")]
    [InlineData("year=2026/tag=a%2Fb/0.csv", "year=2026/tag=c/0.csv", "value", "a/b,c")]
    public void Paths_name_the_sensors_that_share_a_heading(string first, string second, string heading, string names)
    {
        _folder.Write(first, $"time,{heading}\n{T0},1.5\n{T1},3\n");
        _folder.Write(second, $"time,{heading}\n{T0[..^1]}1,2\n{T1[..^1]}1,4\n");
        _folder.Write("_SUCCESS", "");

        Assert.Equal($"time,{names}\n{Rows}", OfFiles([_folder.PathOf("")]).Csv);
    }

    [Fact]
    public void Files_that_continue_or_repeat_a_point_stay_one_tag_and_a_bare_header_is_skipped()
    {
        _folder.Write("a.csv", $"time,Value\n{T0},1\n{T1},2\n");
        _folder.Write("b.csv", $"time,Value\n{T0},1\n{T1},2\n{T2},3\n");
        _folder.Write("c.csv", "time,Value\n2026-03-15T00:00:00,4\n");
        _folder.Write("d.csv", "time,Value\n");
        Table table = OfFiles([_folder.PathOf("")]);

        Assert.Equal([1, 2, 3, 4], table.Values);
        Assert.Contains("d.csv has no rows of data, and was skipped", table.Notes);
    }

    [Theory]
    [InlineData(7)]
    [InlineData(300)]
    [InlineData(100_000)]
    public void Samples_come_out_by_time_and_in_their_order_however_many_are_spilled(int capacity)
    {
        Random random = new(capacity);
        Sample[] samples = [.. Enumerable.Range(0, 9000).Select(i => (i / 3000) switch
        {
            0 => new Sample(i / 4 * 600, i, i % 4, (short)(i / 700)),
            1 => new Sample(i % 500 * 600, i, i / 500, 0),
            _ => new Sample(random.Next(400) * (i % 2 == 0 ? 600 : 123_456_789_000L), i, random.Next(20_000), -60),
        })];
        using SampleStore store = new(capacity);
        Array.ForEach(samples, sample => store.Add(sample));
        store.Seal();

        Assert.Equal(samples.OrderBy(sample => sample.Ticks), store.InOrder().SelectMany(stretch => stretch.ToArray()));
    }

    public void Dispose() => _folder.Dispose();
}
