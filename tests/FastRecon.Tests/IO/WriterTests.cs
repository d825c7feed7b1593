using FastRecon.IO;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

public sealed class WriterTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("out.csv", "time 2026-03-14T12:45:00.25 2026-03-15T00:00:00")]
    [InlineData("out.csv.gz", "time 2026-03-14T12:45:00+05:30 2026-03-15T00:00:00+05:30")]
    [InlineData("out.parquet", "time 2026-03-14T12:45:00.25 2026-03-15T00:00:00")]
    [InlineData("out.parquet", "time 2026-03-14T12:45:00+00:00 2026-03-15T00:00:00+00:00")]
    [InlineData("out.parquet", "batch B-7 B-8")]
    [InlineData("out.parquet", "row 1 2")]
    public void What_is_written_reads_back_the_same(string name, string key)
    {
        string[] keys = key.Split(' ');
        string text = Lines(
            $"{keys[0]},a,mode,\"b,c\"", $"{keys[1]},0.30000000000000004,\"x, y\",-1E+30", $"{keys[2]},,,Infinity");

        Assert.Equal(text, OfFiles([Convert(text, name, completes: true)]).Csv);
    }

    [Fact]
    public void Parquet_of_several_row_groups_keeps_every_row()
    {
        string cells = string.Join(',', Enumerable.Range(0, 99));
        string text = Lines([$"row,a,{cells.Replace(",", "x,")}x", .. Enumerable
            .Range(1, 25_000)
            .Select(row => $"{row},{Reading(row)},{cells}")]);

        Assert.Equal(text, OfFiles([Convert(text, "out.parquet", completes: true)]).Csv);

        static string Reading(int row) => row % 11 == 0 ? "" : $"{row}.25";
    }

    [Fact]
    public void Text_that_looks_like_a_formula_stays_text_and_reads_back()
    {
        Table table = Of("batch,=SUM(A1),+A1.PV,note\n@x,-1,2,-cmd\n");

        Assert.Equal("batch,'=SUM(A1),'+A1.PV,note\n'@x,-1,2,'-cmd\n", table.Csv);
        Assert.Equal(["=SUM(A1)", "+A1.PV"], Of(table.Csv).Schema.Tags);
    }

    [Fact]
    public void No_two_columns_share_a_name() =>
        Assert.StartsWith("time,time_2\n", Of("Date,time\n2026-03-14,5\n").Csv);

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.csv.gz")]
    [InlineData("out.parquet")]
    public void An_unfinished_table_leaves_the_earlier_file_whole_and_nothing_else(string name)
    {
        _folder.Write(name, "earlier");

        Assert.Equal("earlier", File.ReadAllText(Convert("a\n1\n", name, completes: false)));
        Assert.Equal(["in.csv", name], _folder.FileNames);
    }

    [Theory]
    [InlineData("out.xlsx", "not as .xlsx")]
    [InlineData("absent/out.csv", "its folder does not exist")]
    public void A_path_that_cannot_be_written_is_refused(string name, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Convert("a\n1\n", name, completes: true)).Message);

    public void Dispose() => _folder.Dispose();

    private string Convert(string text, string name, bool completes)
    {
        using TableReader reader = TableReader.Open([_folder.Write("in.csv", text)]);
        using TableWriter writer = TableWriter.Create(_folder.PathOf(name), reader.Schema);
        foreach (TableBlock block in reader.ReadBlocks())
        {
            writer.Write(block, block.Values, block.Texts);
        }

        if (completes)
        {
            writer.Complete();
        }

        return _folder.PathOf(name);
    }
}
