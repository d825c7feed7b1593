using BenchmarkDotNet.Attributes;
using FastRecon.Kernels;
using FastRecon.Monitoring.Fitting;

namespace FastRecon.Benchmarks.Kernels;

/// <summary>One reweighting pass of scale-M over 100,000 rows.</summary>
public class ScaleMBenchmarks
{
    private const int Rows = 100_000;
    private readonly double[] _weights = new double[Rows], _ceiling = [.. Enumerable.Repeat(3.0, Rows)];
    private Cloud? _cloud;
    private Matrix? _basis;

    [Params(8, 32, 128)]
    public int Tags { get; set; }

    [GlobalSetup]
    public void Setup() => (_cloud, _basis) =
        (new(Workloads.Cloud(Rows, Tags), new()), Matrix.From(Tags, 3 * Tags / 4, (i, j) => i == j ? 1 : 0));

    [Benchmark]
    public object Pass()
    {
        double[] residuals = _cloud!.SquaredNorms(new double[Tags], _basis!);
        KernelSet.Widest.BisquareWeights(residuals, ScaleM.Scale(residuals, 0.5, KernelSet.Widest), _ceiling, _weights);
        return _cloud.WeightedMoments(_weights);
    }
}
