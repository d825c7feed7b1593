using System.IO.Compression;
using System.Text;
using FastRecon.IO;
using FastRecon.IO.Cells;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public class TextTests
{
    private const string Clean = "row,flow,temp\n1,1204.5,81.25\n2,1198,-3\n";

    [Theory]
    [InlineData("flow,temp\r1204.5,81.25\r1198,-3")]
    [InlineData("flow,temp\r\r\n1204.5,81.25\r\r\n1198,-3\r\r\n\u001A")]
    [InlineData("flow;temp\n1.204,5;81,25\n1.198;-3\n")]
    [InlineData("flow|temp\n1204.5|81.25\n1198|-3\n")]
    [InlineData("sep=~\nflow~temp\n1204.5~81.25\n1198~-3\n")]
    [InlineData("    flow   temp\n  1204.5  81.25\n    1198     -3  \n")]
    [InlineData("  flow  temp\n1204.5  81.25\n  1198 -3\n")]
    [InlineData("flow temp\n1204,5 81,25\n1198 -3\n")]
    [InlineData(" flow , temp \n 1204.5 , 81.25 \n 1198 , -3\n")]
    [InlineData("\"flow\", \"temp\"\n\"1204,5\", \"81,25\"\n\"1198\", \"-3\"\n")]
    [InlineData("Unit 2, feed section\nExported by,operator\n\nflow,temp\nm3/h,°C\n1204.5,81.25\n1198,-3\n")]
    [InlineData("# logger 7\n# flow,temp\n1204.5,81.25\n# restarted\n1198,-3\n")]
    [InlineData(",,,,\n,flow,,temp,\n,1204.5,,81.25,\n,,,,\n\n,1198,,-3,\n")]
    [InlineData("flow,temp\n1204.5,81.25,\n1198,-3,\n")]
    [InlineData("flow,temp\n1204.5,81.25\nflow,temp\n1198,-3\nTotal,2402.5\n(2 rows affected)\n")]
    [InlineData("flow   temp\n-----  -----\n1204.5  81.25\n1198   -3\n")]
    public void Every_way_of_saving_gives_the_clean_table(string text) => Assert.Equal(Clean, Of(text).Csv);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Encodings_are_recognised(string name, bool hasMark)
    {
        Encoding encoding = TextEncodings.Find(name)!;

        Assert.Equal(
            "row,Débit €\n1,1.5\n",
            Of([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes("Débit €\n1.5\n")]).Csv);
    }

    [Fact]
    public void Another_code_page_is_pointed_out_and_can_be_named()
    {
        Encoding cyrillic = TextEncodings.Find("cp1251")!;
        byte[] bytes = cyrillic.GetBytes("Расход\n1.5\n");

        Assert.Contains("--encoding", Of(bytes).Notes);
        Assert.Equal(["Расход"], Of(bytes, new() { Encoding = cyrillic }).Schema.Tags);
    }

    [Fact]
    public void Gzip_is_unpacked_and_a_file_cut_short_is_refused()
    {
        string text = Lines(["row,flow", .. Enumerable.Range(1, 30_000).Select(row => $"{row},{row * 7}.5")]);
        using MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        Assert.Equal(text, Of(packed.ToArray()).Csv);
        Assert.Contains("damaged", Refusal(packed.ToArray()[..^2000]));
    }

    [Fact]
    public void Gzip_of_several_members_or_with_padding_is_whole_and_every_cut_is_noticed()
    {
        byte[] first = Gzip("a,b\n1,2\n"), second = Gzip("3,4\n");

        Assert.Equal([1, 2, 3, 4], Of([.. first, .. second]).Values);
        Assert.Equal([1, 2], Of([.. first, .. new byte[512]]).Values);
        for (int kept = 1; kept < second.Length; kept++)
        {
            Assert.Contains("damaged", Refusal([.. first, .. second[..kept]]));
        }

        static byte[] Gzip(string text)
        {
            using MemoryStream packed = new();
            using (GZipStream gzip = new(packed, CompressionLevel.Optimal))
            {
                gzip.Write(Encoding.UTF8.GetBytes(text));
            }

            return packed.ToArray();
        }
    }

    [Fact]
    public void One_column_with_decimal_commas_is_not_two() =>
        Assert.Equal([12.5, 13, 14.25], Of("flow\n12,5\n13\n14,25\n").Values);

    [Theory]
    [InlineData("a;b\n1,204;2\n1,310;3\n")]
    [InlineData("a;b\n1.204;2\n1.310;3\n")]
    [InlineData("a,b\n\"1,204\",2\n\"1,310\",3\n")]
    public void A_mark_that_nothing_settles_is_asked_for(string text)
    {
        Assert.Matches("line 2: '1.204'.*--decimal", Refusal(text));
        Assert.Equal([1.204, 1204], ".,".Select(mark => Of(text, new() { DecimalMark = mark }).Values[0]).Order());
    }

    [Fact]
    public void The_mark_is_settled_by_a_number_far_down_the_file() =>
        Assert.Equal(1204, Of(Lines(["a;b", .. Enumerable.Repeat("1.204;2", 5000), "1.204;2,5"])).Values[0]);

    [Theory]
    [InlineData("a;b\n1,5;2,5\n1,5;2.5\n", "line 3: '2.5' under 'b' does not fit the decimal comma")]
    [InlineData("a,b\n1.5,2\n1.5,2\n1,5,2\n", "line 4: it has 3 cells where 2 are expected")]
    [InlineData("time,a,b\n2026-03-14,1,5,2,5\n2026-03-15,1,5,2,5\n", "line 2: it has 5 cells where 3 are expected")]
    [InlineData("a,b,c\n1,2,3\n1,2,3\n1,2", "line 4: it has 2 cells where 3 are expected")]
    [InlineData("a,b,c\n1,2\n1,2,3\n1,2,3", "line 2: it has 2 cells where 3 are expected")]
    [InlineData("a,b\n1,2\n3,\"4\n5,6\n", "line 3: a quote is opened and not closed")]
    [InlineData("time,a\n2026-03-14,1\nSensor replaced\n2026-03-15,2\n", "line 3: 'Sensor replaced' is not a time")]
    [InlineData("", "data: the file is empty")]
    [InlineData("\n\n", "data: the file is empty")]
    [InlineData("time,flow\n", "no rows of data")]
    [InlineData("<?xml version=\"1.0\"?>\n<a>1,2</a>", "XML")]
    [InlineData("\u0089PNG\0\0\0\rIHDR\0\0\u0001", "binary data")]
    public void What_cannot_be_read_is_refused_with_its_place_and_cause(string text, string message) =>
        Assert.Contains(message, Refusal(text));

    [Fact]
    public void Short_rows_can_be_allowed() =>
        Assert.Equal(["1,1,2,3", "2,4,5,"], Of("a,b,c\n1,2,3\n4,5\n", new() { PadRows = true }).Rows);

    [Fact]
    public void Quotes_inside_cells_join_no_rows() =>
        Assert.Equal(
            Lines("row,flow,\"6\"\" valve\"", "1,1,\"2\"\" open\"", "2,2,\"3\"\" open\""),
            Of("flow,6\" valve\n1,2\" open\n2,3\" open\n").Csv);

    [Fact]
    public void Quoted_line_breaks_survive_the_cuts_between_chunks_and_lines_are_still_counted()
    {
        string text = Lines(["row,flow,remark", .. Enumerable
            .Range(1, 60_000)
            .Select(row => $"{row},{row}.5,\"checked,\n\"\"é😀{row}\"\"\"")]);

        Assert.Equal(text, Of(text).Csv);
        Assert.Equal(text, Of(Encoding.UTF8.GetBytes(text), threads: 1).Csv);
        Assert.Contains("line 120002:", Refusal(text + "1,2,3,4\n"));
    }

    [Fact]
    public void Text_with_digits_counts_as_missing_with_a_warning()
    {
        Table table = Of("a,b\n1.5,2\n12.5 kg,3\n");

        Assert.Equal(["1,1.5,2", "2,,3"], table.Rows);
        Assert.Contains("line 3: '12.5 kg'", table.Warnings);
    }

    [Fact]
    public void A_sentinel_is_pointed_out_and_a_reading_of_the_same_value_is_not()
    {
        Assert.Contains("--missing -9999", Of("a,b\n1,2\n-9999,3\n2,4\n").Warnings);
        Assert.Empty(Of("a,b\n-200,2\n-200,3\n-310,4\n-150,4\n").Warnings);
        Assert.Equal("2,,3", Of("a;b\n1,5;2\n-9999,0;3\n", new() { Missing = ["-9999"] }).Rows[1]);
    }

    [Fact]
    public void As_many_tags_as_a_model_may_have_are_read_beside_their_time()
    {
        int tags = FastRecon.Monitoring.SiteModel.MostTags;
        string header = "time," + string.Join(',', Enumerable.Range(0, tags).Select(tag => $"T{tag}"));
        string readings = string.Join(',', Enumerable.Repeat("1.5", tags));
        using ScratchFolder folder = new();
        File.WriteAllLines(folder.PathOf("site.csv"), [header, $"2026-01-01,{readings}", $"2026-01-02,{readings}"]);
        using TableReader reader = TableReader.Open([folder.PathOf("site.csv")]);
        Assert.Equal(2 * tags * 1.5, reader.ReadBlocks().Sum(block => block.Values.ToArray().Sum()));
    }

    [Fact]
    public void Sizes_beyond_the_limits_are_refused()
    {
        Assert.Contains(
            "limit is 30,000 columns",
            Refusal(Lines(Enumerable.Repeat(string.Join(',', Enumerable.Repeat(1, Limits.Columns + 1)), 2))));
        Assert.Contains(
            "line 3: the line is longer than the limit", Refusal("a,b\n1,2\n" + new string('7', Limits.LineBytes + 1)));
    }
}
