using BenchmarkDotNet.Attributes;
using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Kernels;

/// <summary>
/// Values and deviations for each snapshot of a batch. Every snapshot of the robust method has gross errors.
/// </summary>
[MemoryDiagnoser]
public class ReconcileBenchmarks
{
    private const int Snapshots = 256;
    private readonly Findings _findings = new();
    private Reconciler? _reconciler;
    private double[] _readings = [], _values = [], _deviations = [];

    [Params(28, 1000, 10_000)]
    public int Streams { get; set; }

    [Params(ReconcileMethod.Wls, ReconcileMethod.Robust)]
    public ReconcileMethod Method { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        Network network = Workloads.Flowsheet(Streams);
        _reconciler = new(Workloads.Metered(network), new() { Method = Method });
        _readings = GrossErrors.In(network.Flows, Method == ReconcileMethod.Wls
            ? 0
            : Workloads.Errors(Streams), Snapshots, seed: 1).Snapshots;
        (_values, _deviations) = (new double[_readings.Length], new double[_readings.Length]);
    }

    [Benchmark(OperationsPerInvoke = Snapshots)]
    public void Reconcile() =>
        _reconciler!.Reconcile(_readings, _findings, new() { Values = _values, Deviations = _deviations });
}
