using BenchmarkDotNet.Attributes;
using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Kernels;

/// <summary>Distances, isolation and reconstruction, for each row of a batch.</summary>
[MemoryDiagnoser]
public class ScoringBenchmarks
{
    private const int Rows = 50_000;
    private readonly Findings _findings = new();
    private PcaModel? _model;
    private double[] _rows = [], _validated = [];

    [Params(11, 52, 500)]
    public int Tags { get; set; }

    [Params(0.01, 0.5)]
    public double FaultyShare { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        LatentPlant plant = Workloads.Plant(Tags);
        Table history = plant.Next(10_000);
        _model = RobustPca.Fit(history.Values, history.Tags, new() { Method = PcaMethod.Classical });
        (_rows, _validated) = (Workloads.Rows(plant, Rows, FaultyShare).Values, new double[Rows * Tags]);
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public void Diagnose() => _model!.Diagnose(_rows, _findings, _validated);
}
