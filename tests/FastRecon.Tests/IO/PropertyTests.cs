using CsCheck;
using FastRecon.IO;

namespace FastRecon.Tests.IO;

public class PropertyTests
{
    // CsCheck seeds only its first case, so each property draws a whole batch as one case.
    private const string Seed = "0N0XIzNsQ0O2";

    [Fact]
    public void Random_tables_in_random_layouts_and_dialects_read_back_exactly() =>
        Gen.Int.Array[1000].Sample(seeds => Assert.All(seeds, ReadsBack), seed: Seed, iter: 1);

    private static void ReadsBack(int seed)
    {
        RandomExport export = new(seed);
        Exception? error = Record.Exception(() => Check(export));

        Assert.True(error is null, $"{error?.Message}\n{export.Text}");
    }

    private static void Check(RandomExport export)
    {
        Table table = Table.Of(export.Bytes);
        IEnumerable<string> times = table.Schema.Key == RowKey.Time ? table.Rows.Select(row => row.Split(',')[0]) : [];

        Assert.Equal(export.Tags, table.Schema.Tags);
        Assert.Equal(export.Values, table.Values);
        Assert.Equal(export.Times.Select(time => $"{time:s}{export.Offset}"), times);
    }
}
