using FastRecon.Tests.Support;
using static FastRecon.Tests.IO.Table;

namespace FastRecon.Tests.IO;

/// <summary>Files written by pandas, pyarrow, polars and DuckDB, with the script that lies beside them.</summary>
public class ParquetTests
{
    private static readonly string Same =
        Lines("time,A,B", "2026-03-14T12:00:00,1.5,1", "2026-03-14T12:05:00,,0", "2026-03-14T12:10:00,-3.25,1");

    public static TheoryData<string> Spellings =>
        [.. Directory.GetFiles(PathOf(""), "same-*").Select(path => Path.GetFileName(path)), "by-tag"];

    [Theory, MemberData(nameof(Spellings))]
    public void Every_way_of_storing_gives_the_same_table(string name)
    {
        Table table = Read(name);

        Assert.Equal(Same, table.Csv);
        Assert.Empty(table.Warnings);
    }

    [Theory]
    [InlineData("time-index.parquet", "2026-03-14T12:05:00,")]
    [InlineData("weeks.parquet", "2026-03-16T00:00:00,")]
    [InlineData("quarters.parquet", "2026-05-01T00:00:00,")]
    public void The_index_of_a_frame_gives_the_times(string name, string start) =>
        Assert.StartsWith(start, Read(name).Rows[1]);

    [Fact]
    public void A_column_of_an_unusable_type_costs_only_itself()
    {
        Table table = Of(File.ReadAllBytes(PathOf("mixed.parquet")));

        Assert.Equal(["1.5,1,auto", ",0,", "-3.25,1,é"], table.Rows.Select(row => row[20..]));
        Assert.Contains("spectrum, place", table.Warnings);
    }

    [Fact]
    public void A_file_of_nothing_but_nested_columns_is_flattened_or_says_so()
    {
        Assert.Equal(["pump.flow"], Read("structs.parquet").Schema.Tags);
        Assert.Equal([1.5, double.NaN, double.NaN], Read("structs.parquet").Values);
        Assert.Contains("lists, maps or binary: spectrum", Refusal(File.ReadAllBytes(PathOf("lists.parquet"))));
    }

    [Fact]
    public void A_file_cut_short_is_called_damaged() =>
        Assert.Contains("damaged", Refusal(File.ReadAllBytes(PathOf("mixed.parquet"))[..^20]));

    private static string PathOf(string name) => Repository.PathTo($"tests/FastRecon.Tests/Fixtures/parquet/{name}");

    private static Table Read(string name) => OfFiles([PathOf(name)]);
}
