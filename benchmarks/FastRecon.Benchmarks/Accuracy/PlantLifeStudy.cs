using System.Diagnostics;
using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>What reconciling through time finds in four weeks of hours, what it invents, and what it costs.</summary>
internal sealed class PlantLifeStudy
{
    private const int Runs = 100, BlockRows = 4096;
    private const double Target = 0.9, SizeTolerance = 0.25;

    // A meter is well checked if the balances take a fifth off its variance, and no other's fault looks the same.
    private const double LeastRedundancy = 0.2;
    private readonly PlantLife _life;
    private readonly Plant _plant;
    private readonly int[] _wellChecked;
    private readonly (int Node, double Loss) _leak;

    private PlantLifeStudy(Network network, int leakingNode, double loss)
    {
        _life = new(network);
        _plant = PlantFile.Parse(_life.Yaml);
        _leak = (leakingNode, loss);
        PlantAnalysis analysis = new(_plant);
        _wellChecked = [.. analysis.Variables.Index()
            .Where(each => 1 - Math.Pow(each.Item.Deviation / each.Item.Sigma, 2) >= LeastRedundancy)
            .Where(each => !analysis.Groups.Any(group => group.Contains(each.Item.Name)))
            .Select(each => each.Index)];
    }

    /// <summary>Prints the table. False if a target is missed.</summary>
    public static bool Run(Network steam)
    {
        // The steam network's node N4 has the number 3.
        PlantLifeStudy[] studies = [new(steam, 3, 10), OfRandom(20), OfRandom(100)];
        Console.WriteLine("| share of runs | steam | random, 20 streams | random, 100 streams |\n|---|---|---|---|");
        Line("well-checked meters", studies.Select(study => $"{study._wellChecked.Length}"));
        bool isMet = Shares("no fault, white noise: no sensor needs attention", study => study.Quiet(0))
            & Shares("no fault, errors correlated 0.9: the same", study => study.Quiet(0.9))
            & Shares("bias of 1 sigma: mean over the meters", study => study.Biases.Average())
            & Shares("bias of 1 sigma: the worst meter", study => study.Biases.Min())
            & Shares("leak", study => study.Leak());
        Shares("bias of 3 sigmas, errors correlated 0.9", study => Share(run => study.FindsBias(study.Meter(run), 3, 0.9, run)));
        Shares("drift to 4 sigmas over the last half", study => Share(study.FindsDrift));
        Shares("frozen for the last half", study => Share(study.FindsFrozen));
        Line("library time over that of each row alone: sound", studies.Select(study => $"{study.TimeRatio(0):F1}"));
        Line("the same with a bias of 1 sigma", studies.Select(study => $"{study.TimeRatio(1):F1}"));
        Line("the same with a bias of 15 sigmas", studies.Select(study => $"{study.TimeRatio(15):F1}"));
        Line("memory after a million rows, over that after 100,000", studies.Select(study => $"{study.MemoryRatio():F2}"));
        return isMet;

        bool Shares(string name, Func<PlantLifeStudy, double> measure)
        {
            double[] shares = [.. studies.Select(measure)];
            Line(name, shares.Select(share => $"{share:F2}"));
            return shares[0] >= Target;
        }

        static void Line(string name, IEnumerable<string> cells) => Console.WriteLine($"| {name} | {string.Join(" | ", cells)} |");
    }

    private double[] Biases => field ??= [.. _wellChecked.Select(j => Share(run => FindsBias(j, 1, 0, run)))];

    /// <summary>The leak is at the node with most streams, and is a tenth of its largest outflow.</summary>
    private static PlantLifeStudy OfRandom(int streams)
    {
        Network network = Network.Random(streams, seed: streams);
        int node = Enumerable.Range(0, network.Nodes)
            .Where(each => !network.Pipes.Any(pipe => (pipe.From, pipe.To) == (each, -1) || (pipe.From, pipe.To) == (-1, each)))
            .DefaultIfEmpty()
            .MaxBy(each => network.Pipes.Count(pipe => pipe.From == each || pipe.To == each));
        return new(network, node, network.Pipes.Where(pipe => pipe.From == node).Max(pipe => pipe.Flow) / 10);
    }

    private int Meter(int run) => _wellChecked[run % _wellChecked.Length];

    private static double Share(Func<int, bool> succeeds) => Enumerable.Range(0, Runs).Count(succeeds) / (double)Runs;

    private double Quiet(double correlation) => Share(run => Leading(_life.Readings(run, correlation)) is null);

    private double Leak()
    {
        int suspect = new ReconcileStream(_plant).Suspects.ToList().LastIndexOf($"N{_leak.Node}");
        double[] flows = _life.WithLeak(_leak.Node, _leak.Loss);
        return Share(run => Matches(Leading(_life.Readings(run, flows: flows)), suspect, _leak.Loss));
    }

    private bool FindsBias(int meter, double sigmas, double correlation, int run)
    {
        double bias = (run % 2 == 0 ? 1 : -1) * sigmas * _life.Sigmas[meter];
        Table readings = _life.Readings((1000 * meter) + run, correlation).Change((_, j, x) => j == meter ? x + bias : x);
        return Matches(Leading(readings), meter, bias);
    }

    private bool FindsDrift(int run)
    {
        int meter = Meter(run), half = PlantLife.Hours / 2;
        double last = 4 * _life.Sigmas[meter];
        SensorEvent? found = Leading(_life.Readings(run).Change((row, j, x) => j == meter && row > half ? x + (last * (row - half) / half) : x));
        return found?.Kind == FaultKind.Drift && Matches(found, meter, last);
    }

    private bool FindsFrozen(int run)
    {
        int meter = Meter(run), half = PlantLife.Hours / 2;
        Table sound = _life.Readings(run);
        SensorEvent? found = Leading(sound.Change((row, j, x) => j == meter && row > half ? sound[half, j] : x));
        return found?.Kind == FaultKind.Stuck && found?.Suspect == meter;
    }

    private static bool Matches(SensorEvent? found, int suspect, double size) =>
        found?.Suspect == suspect && Math.Abs((found.Value.Size / size) - 1) <= SizeTolerance;

    /// <summary>The main event of the suspect that most needs attention, if one does.</summary>
    private SensorEvent? Leading(Table readings)
    {
        ReconcileStream stream = new(_plant);
        StreamResults results = new();
        Worklist worklist = new();
        stream.Judge(readings.Values, results);
        foreach (SensorEvent found in (SensorEvent[])[.. results.Events, .. stream.OpenEvents()])
        {
            worklist.Add(found);
        }

        return worklist.Rank(readings.Rows).FirstOrDefault(item => item.NeedsAttention)?.Headline;
    }

    /// <summary>The two take turns, and each one's best of five counts.</summary>
    private double TimeRatio(double sigmas)
    {
        int meter = _wellChecked[0];
        Table block = _life.Readings(1, rows: BlockRows).Change((_, j, x) => j == meter ? x + (sigmas * _life.Sigmas[j]) : x);
        (double Through, double Alone)[] turns = [.. Enumerable.Range(0, 5).Select(_ => (Seconds(false), Seconds(true)))];
        return turns.Min(turn => turn.Through) / turns.Min(turn => turn.Alone);

        double Seconds(bool eachRow)
        {
            Stopwatch clock = Stopwatch.StartNew();
            Feed(new(_plant, series: new() { EachRow = eachRow }), block, 20_000, new());
            return clock.Elapsed.TotalSeconds;
        }
    }

    private double MemoryRatio()
    {
        Table block = _life.Readings(1, rows: BlockRows).Change((row, j, x) => j == row / 512 && row % 512 < 256 ? 1.2 * x : x);
        ReconcileStream stream = new(_plant);
        StreamResults results = new();
        Feed(stream, block, 100_000, results);
        double early = GC.GetTotalMemory(forceFullCollection: true);
        Feed(stream, block, 1_000_000, results);
        double late = GC.GetTotalMemory(forceFullCollection: true);
        GC.KeepAlive((stream, results, block));
        return late / early;
    }

    private static void Feed(ReconcileStream stream, Table block, int rows, StreamResults results)
    {
        RunOptions oneThread = new() { Threads = 1 };
        while (stream.Rows < rows)
        {
            stream.Judge(block.Values, results, run: oneThread);
        }
    }
}
