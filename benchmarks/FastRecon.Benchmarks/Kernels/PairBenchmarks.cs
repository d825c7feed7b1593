using BenchmarkDotNet.Attributes;
using FastRecon.Monitoring.Fitting;

namespace FastRecon.Benchmarks.Kernels;

/// <summary>
/// The exact local covariance on one core. The baseline is its 4n flops a pair at the FMA peak, so the ratio is one
/// over the efficiency.
/// </summary>
public class PairBenchmarks
{
    private const int Rows = 10_000;
    private readonly RunOptions _run = new() { Threads = 1 };
    private Cloud? _cloud;

    [Params(8, 32, 128)]
    public int Tags { get; set; }

    [GlobalSetup]
    public void Setup() => _cloud = new(Workloads.Cloud(Rows, Tags), _run);

    [Benchmark(Baseline = true)]
    public void AtPeak() => FmaPeak.Burn(2.0 * Tags * Rows * Rows, _run);

    [Benchmark]
    public object Pairs() => LocalCovariance.Of(_cloud!, 8.0 / Tags, _run);
}
