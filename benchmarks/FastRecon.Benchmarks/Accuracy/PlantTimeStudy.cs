using System.Diagnostics;
using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>
/// What reconciling through time costs. The two sides of a ratio take turns, and each one's best counts.
/// </summary>
internal sealed class PlantTimeStudy(Network network)
{
    private const int LibraryTurns = 25, CommandTurns = 3, BlockRows = 4096, LongRun = 100_000, Meter = 13;
    private readonly PlantLife _life = new(network);

    private Plant Plant => field ??= PlantFile.Parse(_life.Yaml);

    /// <param name="steam">The steam network.</param>
    /// <param name="commands">Optionally the command, and then an earlier release of it.</param>
    public static void Run(Network steam, string[] commands)
    {
        PlantTimeStudy[] studies = [new(steam), new(Network.Random(20, seed: 20)), new(Network.Random(100, seed: 100))];
        Console.WriteLine("| ratio | steam | random, 20 streams | random, 100 streams |\n|---|---|---|---|");
        foreach (double sigmas in (double[])[0, 1, 15])
        {
            Line($"library over each row alone, bias of {sigmas}", study => study.InLibrary(sigmas));
            foreach (int rows in commands.Length > 0 ? [PlantLife.Hours, LongRun] : Array.Empty<int>())
            {
                Line($"command over --each-row, bias of {sigmas}, {rows} rows",
                    study => study.AsCommand(sigmas, rows, [commands[0]], [commands[0], "--each-row"]));
            }
        }

        if (commands is [string now, string earlier])
        {
            Line($"--each-row over the earlier release, {LongRun} rows",
                study => study.AsCommand(0, LongRun, [now, "--each-row"], [earlier]));
        }

        Line("memory after a million rows, over that after 100,000", study => study.MemoryGrowth());

        void Line(string name, Func<PlantTimeStudy, double> ratio) =>
            Console.WriteLine($"| {name} | {string.Join(" | ", studies.Select(study => $"{ratio(study):F2}"))} |");
    }

    private static double Ratio(int count, Action first, Action second)
    {
        (double First, double Second)[] turns =
            [.. Enumerable.Range(0, count).Select(_ => (Seconds(first), Seconds(second)))];
        return turns.Min(turn => turn.First) / turns.Min(turn => turn.Second);

        static double Seconds(Action work)
        {
            Stopwatch clock = Stopwatch.StartNew();
            work();
            return clock.Elapsed.TotalSeconds;
        }
    }

    private static void Feed(ReconcileStream stream, Table block, long rows, StreamResults results)
    {
        RunOptions oneThread = new() { Threads = 1 };
        for (long end = stream.Rows + rows; stream.Rows < end;)
        {
            stream.Judge(block.Values, results, run: oneThread);
        }
    }

    private Table Biased(double sigmas, int rows) =>
        _life.Readings(1, rows: rows).Change((_, j, x) => j == Meter ? x + (sigmas * _life.Sigmas[j]) : x);

    private double InLibrary(double sigmas)
    {
        Table block = Biased(sigmas, BlockRows);
        ReconcileStream through = new(Plant), alone = new(Plant, series: new() { EachRow = true });
        StreamResults results = new();
        Feed(through, block, LongRun, results);
        Feed(alone, block, LongRun, results);
        return Ratio(
            LibraryTurns, () => Feed(through, block, BlockRows, results), () => Feed(alone, block, BlockRows, results));
    }

    /// <summary>Each side is a program and its further flags. It reads CSV and writes CSV.</summary>
    private double AsCommand(double sigmas, int rows, string[] first, string[] second)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fastrecon-time-");
        string data = Path.Combine(folder.FullName, "data.csv"), plant = Path.Combine(folder.FullName, "plant.yaml");
        Table table = Biased(sigmas, rows);
        IEnumerable<string> lines = table.ToRows().Select(row => string.Join(',', row.Select(x => $"{x:G6}")));
        File.WriteAllLines(data, lines.Prepend(string.Join(',', table.Tags)));
        File.WriteAllText(plant, _life.Yaml);
        double ratio = Ratio(CommandTurns, () => Reconcile(first), () => Reconcile(second));
        folder.Delete(recursive: true);
        return ratio;

        void Reconcile(string[] side)
        {
            string[] words = ["reconcile", data, "--plant", plant, "-o", $"{data}.out.csv", .. side[1..]];
            using Process process =
                Process.Start(new ProcessStartInfo(side[0], words) { RedirectStandardOutput = true })!;
            process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            if (process.ExitCode != 0)
            {
                throw new InvalidOperationException($"{side[0]} ended with the status {process.ExitCode}.");
            }
        }
    }

    /// <summary>Faults come and go, on one meter after another.</summary>
    private double MemoryGrowth()
    {
        Table block = Biased(0, BlockRows).Change((row, j, x) => j == row / 512 && row % 512 < 256 ? 1.2 * x : x);
        ReconcileStream stream = new(Plant);
        StreamResults results = new();
        Feed(stream, block, LongRun, results);
        double early = GC.GetTotalMemory(forceFullCollection: true);
        Feed(stream, block, 9 * LongRun, results);
        double late = GC.GetTotalMemory(forceFullCollection: true);
        GC.KeepAlive((stream, results, block));
        return late / early;
    }
}
