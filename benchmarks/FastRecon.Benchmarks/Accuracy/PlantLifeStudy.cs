using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>What reconciling through time finds in four weeks of hours, and what it invents.</summary>
internal sealed class PlantLifeStudy
{
    private const int Runs = 100, MostMeters = 16;
    private const double Target = 0.9, SizeTolerance = 0.25;

    // A meter is well checked if the balances take a fifth off its variance, and no other's fault looks the same.
    private const double LeastRedundancy = 0.2;
    private static readonly Plant Tank = PlantFile.Parse(TankLife.Yaml);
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
        Shares(
            "bias of 3 sigmas, errors correlated 0.9",
            study => Share(run => study.FindsBias(study.Meter(run), 3, 0.9, run)));
        Shares("drift to 4 sigmas over the last half", study => Share(study.FindsDrift));
        Shares("frozen for the last half", study => Share(study.FindsFrozen));
        Console.WriteLine("\n| share of runs | a tank between four meters |\n|---|---|");
        foreach (double correlation in (double[])[0, 0.9, 0.97])
        {
            double quiet = Share(run => InTank(TankLife.Readings(run, correlation)) is null);
            Line($"no fault, errors correlated {correlation}: no sensor needs attention", [$"{quiet:F2}"]);
        }

        Line("bias of 1 sigma", [$"{Share(FindsBiasBesideTank):F2}"]);
        Line("leak of 2 sigmas", [$"{Share(FindsLeakOfTank):F2}"]);
        return isMet;

        bool Shares(string name, Func<PlantLifeStudy, double> measure)
        {
            double[] shares = [.. studies.Select(measure)];
            Line(name, shares.Select(share => $"{share:F2}"));
            return shares[0] >= Target;
        }

        static void Line(string name, IEnumerable<string> cells) =>
            Console.WriteLine($"| {name} | {string.Join(" | ", cells)} |");
    }

    private double[] Biases =>
        field ??= [.. _wellChecked.Take(MostMeters).Select(j => Share(run => FindsBias(j, 1, 0, run)))];

    /// <summary>The leak is at the node with most streams, and is a tenth of its largest outflow.</summary>
    private static PlantLifeStudy OfRandom(int streams)
    {
        Network network = Network.Random(streams, seed: streams);
        int node = Enumerable.Range(0, network.Nodes)
            .Where(
                each => !network.Pipes.Any(
                    pipe => (pipe.From, pipe.To) == (each, -1) || (pipe.From, pipe.To) == (-1, each)))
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
        Table readings =
            _life.Readings((1000 * meter) + run, correlation).Change((_, j, x) => j == meter ? x + bias : x);
        return Matches(Leading(readings), meter, bias);
    }

    private bool FindsDrift(int run)
    {
        int meter = Meter(run), half = PlantLife.Hours / 2;
        double last = 4 * _life.Sigmas[meter];
        SensorEvent? found = Leading(
            _life.Readings(run).Change((row, j, x) => j == meter && row > half ? x + (last * (row - half) / half) : x));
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

    private SensorEvent? Leading(Table readings) => Leading(_plant, readings);

    /// <summary>The main event of the suspect that most needs attention, if one does.</summary>
    private static SensorEvent? Leading(Plant plant, Table readings)
    {
        ReconcileStream stream = new(plant);
        StreamResults results = new(), rest = new();
        Worklist worklist = new();
        DateTime[] times = [.. Enumerable.Range(0, readings.Rows).Select(row => DateTime.UnixEpoch.AddHours(row))];
        stream.Judge(readings.Values, results, times);
        stream.Finish(rest);
        foreach (SensorEvent found in (SensorEvent[])[.. results.Events, .. rest.Events])
        {
            worklist.Add(found);
        }

        return worklist.Rank(readings.Rows).FirstOrDefault(item => item.NeedsAttention)?.Headline;
    }

    private static bool FindsBiasBesideTank(int run)
    {
        Table readings = TankLife.Readings(run).Change((_, j, x) => j == TankLife.Fill ? x + 1 : x);
        return Matches(InTank(readings), TankLife.Fill, 1);
    }

    private static bool FindsLeakOfTank(int run)
    {
        Table readings = TankLife.Readings(run).Change((row, j, x) => j == TankLife.Stock ? x - (2 * row) : x);
        return Matches(InTank(readings), new ReconcileStream(Tank).Suspects.ToList().IndexOf("tank"), 2);
    }

    private static SensorEvent? InTank(Table readings) => Leading(Tank, readings);
}
