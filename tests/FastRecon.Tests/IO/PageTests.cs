using FastRecon.IO;
using FastRecon.IO.Pages;
using ParquetSharp;

namespace FastRecon.Tests.IO;

/// <summary>FastRecon's own Parquet pages, checked in both directions against Apache's library.</summary>
public sealed class PageTests : IDisposable
{
    private const int Rows = 30_001;
    private static readonly DateTime Start = new(2026, 3, 14);
    private static readonly double?[][] Columns = MakeColumns();
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Apache_reads_what_is_written()
    {
        string?[] notes =
            [.. Enumerable.Range(0, Rows).Select(row => row % 7 == 0 ? null : row % 90 == 1 ? $"é{row}x" : "auto")];
        string text = Table.Lines(Enumerable.Range(0, Rows)
            .Select(row =>
                $"{Start.AddSeconds(row):s},{string.Join(',', Columns.Select(column => column[row]))},{notes[row]}")
            .Prepend($"time,{string.Join(',', Columns.Select((_, j) => $"c{j}"))},mode"));
        string path = _folder.PathOf("out.parquet");
        Cli.Tool.Pipe(text, ["convert", "-", "-o", path]).Succeeded();
        using ParquetFileReader file = new(path);
        using RowGroupReader group = file.RowGroup(0);
        using ColumnChunkMetaData times = group.MetaData.GetColumnChunkMetaData(0);
        using Statistics<long> span = (Statistics<long>)times.Statistics!;

        Assert.Equal(Enumerable.Range(0, Rows).Select(row => Start.AddSeconds(row)), Read<DateTime>(0));
        Assert.All(Columns, (column, j) => Assert.Equal(column, Read<double?>(1 + j)));
        Assert.Equal(notes, Read<string?>(1 + Columns.Length));
        Assert.Equal((Rows - 1) * 1_000_000L, span.Max - span.Min);
        Assert.InRange(new FileInfo(path).Length, 0, Rows * Columns.Length * sizeof(double) / 2);

        T[] Read<T>(int column)
        {
            using ColumnReader stored = group.Column(column);
            using LogicalColumnReader<T> reader = stored.LogicalReader<T>();
            return reader.ReadAll(Rows);
        }
    }

    [Theory]
    [InlineData(0, 1 << 20, ParquetDataPageVersion.V1)]
    [InlineData(0, 1000, ParquetDataPageVersion.V1)]
    [InlineData(1 << 20, 3000, ParquetDataPageVersion.V1)]
    [InlineData(5000, 3000, ParquetDataPageVersion.V1)]
    [InlineData(5000, 3000, ParquetDataPageVersion.V2)]
    public void What_Apache_writes_is_read(int dictionaryBytes, int pageBytes, ParquetDataPageVersion version)
    {
        string path = _folder.PathOf("in.parquet");
        using WriterPropertiesBuilder choices = new();
        choices.Compression(Compression.Snappy).DataPagesize(pageBytes).DataPageVersion(version);
        using WriterProperties properties =
            (dictionaryBytes == 0 ? choices.DisableDictionary() : choices.DictionaryPagesizeLimit(dictionaryBytes))
                .Build();
        Column[] names = [new Column<double>("required"), .. Columns.Select((_, j) => new Column<double?>($"c{j}"))];
        using (ParquetFileWriter file = new(path, names, properties))
        {
            foreach (Range rows in new[] { ..20_000, 20_000.. })
            {
                using RowGroupWriter group = file.AppendRowGroup();
                Write(group, Array.ConvertAll(Columns[0][rows], value => value!.Value));
                Array.ForEach(Columns, column => Write(group, column[rows]));
            }

            file.Close();
        }

        Assert.Equal(
            Enumerable.Range(0, Rows)
                .SelectMany(row => Columns.Prepend(Columns[0]).Select(column => column[row] ?? double.NaN)),
            Table.OfFiles([path], new TableOptions { TimeColumn = "none" }).Values);

        static void Write<T>(RowGroupWriter group, T[] values)
        {
            using LogicalColumnWriter<T> writer = group.NextColumn().LogicalWriter<T>();
            writer.WriteBatch(values);
        }
    }

    [Fact]
    public void Any_bytes_are_unpacked_as_they_were_packed()
    {
        Random random = new(1);
        for (int trial = 0; trial < 600; trial++)
        {
            byte[][] pieces = [.. Enumerable.Range(0, 6).Select(_ => new byte[random.Next(1, 2 << random.Next(10))])];
            Array.ForEach(pieces[1..], random.NextBytes);
            byte[] bytes = [.. random.GetItems(pieces, random.Next(trial * 2)).SelectMany(piece => piece)];
            byte[] buffer = new byte[bytes.Length + (2 * SnappyReader.Slack) + SnappyWriter.Room(bytes.Length)];
            SnappyWriter writer = new(buffer.AsSpan(bytes.Length + SnappyReader.Slack), bytes.Length);
            int cut = random.Next(bytes.Length);
            writer.AddBytes(bytes.AsSpan(..cut));
            writer.AddDoubles(bytes.AsSpan(cut..));
            int packed = writer.Length;
            SnappyReader.Unpack(buffer, bytes.Length, packed);

            Assert.True(buffer.AsSpan().StartsWith(bytes));
            Assert.ThrowsAny<SystemException>(() => SnappyReader.Unpack(buffer, bytes.Length, packed - 1));
        }
    }

    public void Dispose() => _folder.Dispose();

    private static double?[][] MakeColumns()
    {
        Random random = new(1);
        Func<int, double?>[] kinds =
        [
            _ => Math.Round(100 + (10 * random.NextDouble()), 3),
            _ => random.NextDouble() - 0.5,
            _ => 0,
            row => row / 37 * 0.1,
            _ => random.Next(3) == 0 ? null : random.Next(500),
            row => row is > 10 and < 25_000 ? null : 1.5,
            _ => (float)random.NextDouble(),
            row => row % 2,
            row => row == Rows - 1 ? null : -7.25,
        ];
        return Array.ConvertAll(kinds, kind => Enumerable.Range(0, Rows).Select(kind).ToArray());
    }
}
