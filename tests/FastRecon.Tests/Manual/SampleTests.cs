using FastRecon.IO;
using FastRecon.Monitoring;
using FastRecon.Reconciliation;
using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Manual;

/// <summary>
/// The C# samples of the manual. <see cref="ManualTests"/> checks that each one stands here word for word.
/// </summary>
public class SampleTests
{
    [Fact]
    public void Readme()
    {
        (string[] tags, double[] history) = HydraulicPlant.Simulate();
        double[] rows = history[..(1050 * tags.Length)];

        SiteModel model = SiteModel.Fit(history, tags);   // row-major doubles, NaN for a gap; it may hold faults
        SiteMonitor monitor = new(model);
        StreamResults results = new();
        monitor.Judge(rows, results);                     // results.Values are the validated readings

        foreach (SensorEvent fault in monitor.OpenEvents().Where(open => open.Suspect >= 0))
        {
            Console.WriteLine($"{tags[fault.Suspect]}: {fault.Kind} of {fault.Size:G3} since row {fault.FirstRow}");
        }

        Assert.Equal("pumped_flow", tags[Assert.Single(monitor.OpenEvents()).Suspect]);
    }

    [Fact]
    public void One_way_to_call()
    {
        (string[] tags, double[] history) = HydraulicPlant.Simulate();
        IEnumerable<double[]> batches = history.Chunk(100 * tags.Length);
        List<double> store = [];
        List<SensorEvent> events = [];
        using MemoryStream state = new();

        SiteModel model = SiteModel.Fit(history, tags);
        RowStream stream = new SiteMonitor(model);
        StreamResults results = new();
        foreach (double[] batch in batches)
        {
            stream.Judge(batch, results);
            store.AddRange(results.Values);
            events.AddRange(results.Events);
        }

        stream.Save(state);

        Assert.Equal(history.Length, store.Count);
        Assert.Equal(
            ["sump_level", "pumped_flow", "basin_level"],
            events.Where(found => found.Rows > 10).Select(found => tags[found.Suspect]));
    }

    [Fact]
    public void Monitoring_a_stream()
    {
        (string[] tags, double[] history) = HydraulicPlant.Simulate();
        IEnumerable<double[]> batches = history.Chunk(100 * tags.Length).Take(10);

        PcaModel model = RobustPca.Fit(history, tags, new() { Lags = 1, FalseAlarmRate = 0.001 });
        using MemoryStream json = new();
        model.Save(json);

        json.Position = 0;
        PcaMonitor monitor = new(PcaModel.Load(json));
        Findings findings = new();
        foreach (double[] batch in batches)
        {
            monitor.Diagnose(batch, findings, run: new() { Threads = 2 });
        }

        Assert.Equal("pumped_flow", tags[findings[99].Suspects[0]]);
    }

    [Fact]
    public void Reconciling()
    {
        Plant plant = new PlantBuilder()
            .Stream(new("feed") { Sigma = 1 }, to: "splitter")
            .Stream(new("top") { Sigma = 0.02, SigmaIsRelative = true }, from: "splitter")
            .Stream(new("bottom") { Sigma = 1, Min = 0 }, from: "splitter")
            .Build();
        Reconciler reconciler = new(plant);

        ReconciledSnapshot one = reconciler.Reconcile([101, 50, 48]);

        double[] snapshots = [101, 50, 48, 99, double.NaN, 52], values = new double[6], deviations = new double[6];
        reconciler.Reconcile(snapshots, new Findings(), new() { Values = values, Deviations = deviations });

        Close.Equal([100, 51, 49], one.Values);
        Close.Equal([100, 51, 49, 99, 47, 52], values);
    }

    [Fact]
    public void Reconciling_a_series()
    {
        Plant plant = PlantFile.Parse("{streams: {a: {to: n, sigma: 1}}, nodes: {n: {stock: {sigma: 1}, per: h}}}");
        double[] rows = [5, 100, 5, 110];
        DateTime[] times = [DateTime.UnixEpoch, DateTime.UnixEpoch.AddHours(2)];

        ReconcileStream stream = new(plant);
        StreamResults results = new();
        stream.Judge(rows, results, times);   // batch after batch; Save and Restore go between two
        stream.Finish(results);               // the rows that waited for a window, and the open events
        PeriodTotals totals = stream.Totals();

        Assert.Equal(10, totals.Streams[0].Reconciled, 1e-6);
    }

    [Fact]
    public void Gross_error_tests()
    {
        (Plant plant, double[] snapshot) = (PlantSteps.Case("bypass").Plant, [100, 64, 36, 54, 36, 90]);

        GrossErrorTests tests = new(plant, snapshot);
        TestResult worst = tests.Biases.MaxBy(test => test.Statistic);
        bool isLeak = tests.Leaks.Any(leak => leak.Fails && leak.Statistic > worst.Statistic);

        Assert.True(isLeak);
    }

    [Fact]
    public void Files()
    {
        using ScratchFolder folder = new();
        (string input, string output) = (folder.Write("in.csv", "a;b\n1,5;-200\n2,5;3\n"), folder.PathOf("out.csv"));

        using TableReader reader = TableReader.Open([input], new() { Missing = ["-200"] });
        using TableWriter writer = TableWriter.Create(output, reader.Schema);
        foreach (TableBlock block in reader.ReadBlocks())
        {
            writer.Write(block, block.Values, block.Texts);
        }

        writer.Complete();

        Assert.Equal("row,a,b\n1,1.5,\n2,2.5,3\n", File.ReadAllText(output));
    }

    [Fact]
    public void Fuzzy_limits()
    {
        (DateTime reportedAt, DateTime now) = (DateTime.UnixEpoch, DateTime.UnixEpoch.AddHours(1));
        double[] history = [.. Enumerable.Range(0, 1000).Select(i => 15 + (i / 100.0))];
        double[] readings = [99];
        double[] references = [double.NaN];
        (ValidatedReading[] results, DateTime[] times) = (new ValidatedReading[1], [now.AddHours(1)]);

        FuzzyValidator validator =
            new(AbsoluteLimits.FromDensity(history), new() { MaxReferenceAge = TimeSpan.FromHours(12) });
        validator.PushReference(20.4, reportedAt);
        ValidatedReading result = validator.Push(20.9, now);       // allocates nothing
        validator.Validate(readings, references, results, times);  // the same for a batch

        Assert.Equal((20.9, 20.4), (result.Value, results[0].Value));
    }

    [Fact]
    public void Filters()
    {
        double[] rows = [.. Enumerable.Range(0, 600).Select(i => i == 599 ? 1e3 : 1)];
        double[] block = rows;
        double[] filtered = new double[600];

        WindowFilter filter = new(tags: 3, new() { Method = FilterMethod.Median, Window = 101 });
        filter.Apply(rows, filtered);                 // a whole series
        int written = filter.Push(block, filtered);   // or block by block, filter.Delay rows behind,
        written = filter.Flush(filtered);             // and then the last rows

        Assert.Equal((50, 1.0), (written, filtered.Max()));
    }

    [Fact]
    public void Asking_for_mkl_gives_it_or_an_error()
    {
        (string[] tags, double[] history) = HydraulicPlant.Simulate();
        Exception? error = Record.Exception(() =>
        {
            PcaModel model = RobustPca.Fit(history, tags, run: new() { Lapack = "mkl" });
        });
        Assert.True(error is null or InputException);
    }
}
