using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using FastRecon.Benchmarks.Kernels;
using FastRecon.Kernels;
using FastRecon.Monitoring;
using FastRecon.Monitoring.Fitting;
using FastRecon.Reconciliation;
using FastRecon.Signals;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Peers;

/// <summary>
/// Our side of the comparison in benchmarks/peers. It times one piece of work, prints its figures as JSON, and leaves
/// its inputs and answers in a folder as raw doubles, for the peer to run on and be checked against.
/// </summary>
internal sealed class TimedWork(string folder)
{
    private const int BatchRows = 4096;
    private readonly Dictionary<string, double> _figures = [];
    private readonly Findings _findings = new();

    /// <param name="work">A name and two sizes, such as local, 20000, 32.</param>
    public void Run(string[] work)
    {
        Action<int, int> measure = work[0] switch
        {
            "local" => (rows, tags) => Local(rows, tags, LocalCovariance.Of),
            "start" => (rows, tags) => Local(rows, tags, LocalCovariance.Start),
            "fit" => Fit,
            "big-fit" => BigFit,
            "score" => Score,
            "track" => Track,
            "wls" => (rows, streams) => Reconcile(rows, streams, ReconcileMethod.Wls, errors: 0),
            "robust" => (rows, streams) => Reconcile(rows, streams, ReconcileMethod.Robust, Workloads.Errors(streams)),
            "two-errors" => (rows, streams) => Reconcile(rows, streams, ReconcileMethod.Robust, errors: 2),
            "snapshot" => (_, streams) => Snapshot(streams),
            "median" => Median,
            _ => throw new ArgumentException($"There is no work called {work[0]}."),
        };
        measure(int.Parse(work[1]), int.Parse(work[2]));
        Console.WriteLine(JsonSerializer.Serialize(_figures));
    }

    /// <summary>
    /// The best time of each piece of work in the period. They take turns, so that a busy spell slows them alike.
    /// </summary>
    private static double[] Best(double period, params Action[] works)
    {
        double[] best = [.. works.Select(_ => double.PositiveInfinity)];
        for (long first = Stopwatch.GetTimestamp(), runs = 0;
            runs < 4 || Stopwatch.GetElapsedTime(first).TotalSeconds < period;
            runs++)
        {
            for (int k = 0; k < works.Length; k++)
            {
                long start = Stopwatch.GetTimestamp();
                works[k]();
                best[k] = Math.Min(best[k], Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
        }

        return best;
    }

    /// <param name="work">Timed on one thread and on all.</param>
    /// <param name="flops">If given, so many are also timed at the FMA peak.</param>
    private void Time(Action<RunOptions> work, double flops = 0)
    {
        (RunOptions all, RunOptions one) = (new(), new() { Threads = 1 });
        double[] best = Best(period: 4, () => work(one), () => work(all), () => FmaPeak.Burn(flops, all));
        (_figures["one_thread"], _figures["seconds"], _figures["at_peak"]) = (best[0], best[1], best[2]);
        // The least of three, since the runtime's own threads allocate now and then.
        _figures["allocated"] = Enumerable.Range(0, 3).Min(_ =>
        {
            long before = GC.GetTotalAllocatedBytes(precise: true);
            work(all);
            return GC.GetTotalAllocatedBytes(precise: true) - before;
        });
    }

    private void TimeOneRow(Action<int> work) => _figures["one_row"] = Best(period: 0.5, () =>
    {
        for (int row = 0; row < 16; row++)
        {
            work(row);
        }
    })[0] / 16;

    private void Save(string name, ReadOnlySpan<double> values) =>
        File.WriteAllBytes(Path.Combine(folder, name), MemoryMarshal.AsBytes(values));

    private void Save(string name, Matrix matrix) => Save(name, [.. matrix.ToRows().SelectMany(row => row)]);

    private void Local(int rows, int tags, Func<Cloud, double, RunOptions, Matrix> covariance)
    {
        Matrix data = Workloads.Cloud(rows, tags), result = data;
        Time(run => result = covariance(new(data, run), 8.0 / tags, run), flops: 2.0 * tags * rows * rows);
        Save("data", data);
        Save("answer", result);
    }

    private void Fit(int rows, int tags)
    {
        Table data = Workloads.Rows(Workloads.Plant(tags), rows, 0.1);
        PcaModel? model = null;
        Time(run => model = RobustPca.Fit(data.Values, data.Tags, run: run));
        Save("data", data.Values);
        Save("answer", model!.Shape.Covariance());
    }

    private void BigFit(int rows, int tags)
    {
        Table data = Workloads.Rows(Workloads.Plant(tags), rows, 0.1);
        long start = Stopwatch.GetTimestamp();
        RobustPca.Fit(data.Values, data.Tags);
        _figures["seconds"] = Stopwatch.GetElapsedTime(start).TotalSeconds;
        _figures["memory_over_data"] = Process.GetCurrentProcess().PeakWorkingSet64 / (8.0 * data.Values.Length);
    }

    private void Score(int rows, int tags)
    {
        LatentPlant plant = Workloads.Plant(tags);
        Table history = plant.Next(20_000), data = Workloads.Rows(plant, rows, 0.01);
        PcaModel model = RobustPca.Fit(history.Values, history.Tags, new() { Method = PcaMethod.Classical });
        TimeOneRow(row => model.Diagnose(data.Values.AsSpan(row * tags, tags), _findings));
        Time(run => model.Diagnose(data.Values, _findings, run: run));
        _figures["limit"] = model.Limit;
        Save("data", data.Values);
        Save("center", model.Center);
        Save("covariance", model.Shape.Covariance());
        Save(
            "answer",
            [.. _findings.SelectMany(finding => new[] { finding.Score, finding.Suspects is [int tag] ? tag : -1 })]);
    }

    /// <summary>One unit through time, and the same rows each alone, on one thread and with their values.</summary>
    private void Track(int rows, int tags)
    {
        Site plant = new([tags], seed: 1);
        Table history = plant.Next(20_000), data = Workloads.WithLastingFaults(plant.Next(rows), 0.01);
        SiteModel model = SiteModel.Fit(history.Values, history.Tags, new() { OneUnit = true });
        RunOptions one = new() { Threads = 1 };
        StreamResults results = new();
        double[] validated = new double[BatchRows * tags];
        SiteMonitor monitor = new(model);
        double[] best = Best(
            period: 4,
            () => InBatches(data, batch => monitor.Judge(batch, results, run: one)),
            () => InBatches(
                data, batch => model.Whole!.Diagnose(batch, _findings, validated.AsSpan(0, batch.Length), run: one)));
        _figures["seconds"] = best[0];
        _figures["each_row"] = best[1];
        new SiteMonitor(model).Judge(data.Values, results);
        using FileStream json = File.Create(Path.Combine(folder, "model.json"));
        model.Save(json);
        Save("data", data.Values);
        Save("answer", [.. results.Findings.Select(finding => finding.Score)]);
    }

    private static void InBatches(Table data, Action<ReadOnlySpan<double>> judge)
    {
        for (int first = 0; first < data.Rows; first += BatchRows)
        {
            judge(data.Values.AsSpan(first * data.Columns, Math.Min(BatchRows, data.Rows - first) * data.Columns));
        }
    }

    private void Reconcile(int rows, int streams, ReconcileMethod method, int errors)
    {
        Network network = Workloads.Flowsheet(streams);
        int n = network.Pipes.Length;
        double[] data = GrossErrors.In(network.Flows, errors, rows, seed: 1).Snapshots;
        (double[] values, double[] deviations, double[] chiSquare) =
            (new double[data.Length], new double[data.Length], new double[rows]);
        Plant plant = Workloads.Metered(network);
        long start = Stopwatch.GetTimestamp();
        Reconciler reconciler = new(plant, new() { Method = method });
        _figures["setup"] = Stopwatch.GetElapsedTime(start).TotalSeconds;
        TimeOneRow(row => reconciler.Reconcile(
            data.AsSpan(row * n, n),
            _findings,
            new() { Values = values.AsSpan(0, n), Deviations = deviations.AsSpan(0, n) }));
        Time(run => reconciler.Reconcile(
            data, _findings, new() { Values = values, Deviations = deviations, ChiSquare = chiSquare }, run));
        Save(network);
        Save("data", data);
        Save("answer", values);
    }

    /// <summary>One robust snapshot of a large plant, once it is planned.</summary>
    private void Snapshot(int streams)
    {
        Network network = Workloads.Flowsheet(streams);
        double[] data = GrossErrors.In(network.Flows, Workloads.Errors(streams), 1, seed: 1).Snapshots;
        double[] values = new double[data.Length];
        Reconciler reconciler = new(Workloads.Metered(network));
        _figures["seconds"] =
            Best(period: 4, () => reconciler.Reconcile(data, _findings, new() { Values = values }))[0];
        _figures["suspects"] = _findings[0].Suspects.Length;
        Save(network);
        Save("data", data);
        Save("answer", values);
    }

    private void Save(Network network) =>
        Save(
            "network",
            [.. network.Pipes.SelectMany(pipe => new[] { pipe.From, pipe.To, GrossErrors.RelativeSigma * pipe.Flow })]);

    private void Median(int rows, int window)
    {
        Random random = new(1);
        (double[] data, double[] filtered) =
            ([.. Enumerable.Range(0, rows).Select(_ => random.Normal())], new double[rows]);
        WindowFilter filter = new(1, new() { Method = FilterMethod.Median, Window = window });
        Time(run => filter.Apply(data, filtered, run));
        Save("data", data);
        Save("answer", filtered);
    }
}
