using CsCheck;
using FastRecon.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.IO;

public class PropertyTests
{
    // CsCheck seeds only its first case, so each property draws a whole batch as one case.
    private const string Seed = "0N0XIzNsQ0O2";

    [Fact]
    public void Random_tables_in_random_dialects_read_back_exactly() => Gen.Int.Array[600].Sample(seeds => Assert.All(seeds, ReadsBack), seed: Seed, iter: 1);

    [Fact]
    public async Task Mutated_files_are_read_or_refused_and_never_crash_or_hang_the_reader()
    {
        using ScratchFolder folder = new();
        Cli.Tool.Run("convert", Repository.Case("exports/expected.csv"), "-o", folder.PathOf("table.parquet"));
        byte[][] originals =
        [
            .. Directory.GetFiles(Repository.Case("exports")).Order(StringComparer.Ordinal).Append(folder.PathOf("table.parquet")).Select(File.ReadAllBytes),
            Workbooks.Xls([["Time", "flow"], [46095.5, 1.5]]),
            .. Enumerable.Range(0, 12).Select(seed => new RandomExport(seed).Bytes),
        ];
        int refused = 0;

        Task all = Task.Run(() => Gen.Int.Array[1500].Sample(seeds => Assert.All(seeds, ReadMutant), seed: Seed, iter: 1));
        await all.WaitAsync(TimeSpan.FromMinutes(5));
        Assert.InRange(refused, 100, 1400);

        void ReadMutant(int seed)
        {
            Random random = new(seed);
            try
            {
                TableOptions options = new() { Transpose = seed % 16 == 0, PadRows = seed % 5 == 0, Interval = seed % 7 == 0 ? TimeSpan.FromMinutes(5) : null };
                Assert.NotEmpty(Table.Of(Mutate(originals[random.Next(originals.Length)], random), options).Rows);
            }
            catch (InputException)
            {
                refused++;
            }
        }
    }

    private static void ReadsBack(int seed)
    {
        RandomExport export = new(seed);
        Table table = Table.Of(export.Bytes);

        Assert.Equal(export.Tags, table.Schema.Tags);
        Assert.Equal(export.Values, table.Values);
        Assert.Equal(export.Times.Select(time => $"{time:s}"), table.Schema.Key == RowKey.Time ? table.Rows.Select(row => row.Split(',')[0]) : []);
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        for (int edits = random.Next(1, 5); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + random.Next(1, 40));
            ReadOnlySpan<byte> syntax = "\",;\t \r\n-.:/#e09"u8;
            bytes = random.Next(6) switch
            {
                0 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                1 => [.. bytes[..at], syntax[random.Next(syntax.Length)], .. bytes[(at + 1)..]],
                2 => [.. bytes[..at], syntax[random.Next(syntax.Length)], .. bytes[at..]],
                3 => [.. bytes[..at], .. bytes[end..]],
                4 => [.. bytes[..end], .. bytes[at..]],
                _ => bytes[..at],
            };
        }

        return bytes;
    }
}
