using System.Diagnostics;
using FastRecon.Cli;
using FastRecon.Tests.IO;

namespace FastRecon.Tests.Cli;

public sealed class KilledRunTests : IDisposable
{
    private const int Exports = 6, RowsEach = 2000, Overlap = 100;
    private readonly ScratchFolder _folder = new();
    private readonly string _data =
        MixingPlant.Csv(Exports * RowsEach, seed: 2, (row, tag) => tag == "A" && row / 700 % 3 == 1 ? 9 : 0);
    private readonly Random _random = new(1);

    public KilledRunTests() => Tool.Pipe(MixingPlant.Csv(600, seed: 1), ["fit", "-", "-o", Model]).Succeeded();

    private string Model => _folder.PathOf("model.json");

    private string Whole => Tool.Pipe(_data, ["monitor", "-", "--model", Model, "-o", "-"]).Succeeded().Output;

    [Fact]
    public void A_job_that_is_killed_at_any_moment_and_run_again_loses_no_row()
    {
        List<string> rows = [];
        TimeSpan usual = default;
        for (int export = 0; export < Exports; export++)
        {
            Range part = Math.Max(0, (export * RowsEach) - Overlap)..((export + 1) * RowsEach);
            string output = _folder.PathOf($"out{export}.csv");
            string[] words = Monitor(_folder.Write("export.csv", ContinuationTests.Part(_data, part)), output);
            long start = Stopwatch.GetTimestamp();
            using Process job = Start(words);

            // The first run is left to finish, and shows when the others are at work.
            job.WaitForExit(export == 0 ? Timeout.InfiniteTimeSpan : usual * (0.5 + (0.6 * _random.NextDouble())));
            usual = export == 0 ? Stopwatch.GetElapsedTime(start) : usual;
            Kill(job);
            Tool.Run(words).Succeeded();
            rows.AddRange(ContinuationTests.Body(File.ReadAllText(output)));
        }

        Assert.Equal(ContinuationTests.Body(Whole), rows);
    }

    [Fact]
    public void A_live_run_that_is_killed_and_started_again_neither_loses_nor_repeats_a_row()
    {
        string[] lines = _data.TrimEnd().Split('\n');
        string feed = _folder.Write("feed.csv", Table.Lines(lines[..50])), output = _folder.PathOf("out.csv");
        string[] words = [.. Monitor(feed, output), "--follow"];
        foreach (string[] burst in lines[50..].Chunk(lines.Length / 3))
        {
            long before = Length();
            using Process job = Start(words);
            File.AppendAllText(feed, Table.Lines(burst));
            Assert.True(SpinWait.SpinUntil(() => Length() > before, TimeSpan.FromSeconds(60)));
            Thread.Sleep(_random.Next(80));
            Kill(job);
        }

        string whole = Whole;
        using LiveTool last = new([.. words, "--to", lines[^1][..19]]);
        File.AppendAllText(feed, "2026-12-31T00:00:00,1,1,2,0,3,4\n2026-12-31T00:01:00,1,1,2,0,3,4\n");
        last.Result().Succeeded();
        Assert.Equal(whole, File.ReadAllText(output));

        long Length() => File.Exists(output) ? new FileInfo(output).Length : 0;
    }

    public void Dispose() => _folder.Dispose();

    private static Process Start(string[] words) => Process.Start(
        new ProcessStartInfo("dotnet", [typeof(App).Assembly.Location, .. words]) { RedirectStandardOutput = true })!;

    private static void Kill(Process job)
    {
        job.Kill();
        job.WaitForExit();
    }

    private string[] Monitor(string data, string output) =>
        ["monitor", data, "--model", Model, "--state", _folder.PathOf("run.state"), "-o", output];
}
