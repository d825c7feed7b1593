using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Scoring;

/// <summary>
/// The arguments of one call. Results are numbered from the row <see cref="First"/>; those before it are context.
/// </summary>
internal readonly ref struct Batch(Series series, int first, int end, Findings findings, Span<double> validated)
{
    public Series Series { get; } = series;

    public int First { get; } = first;

    public int End { get; } = end;

    public Findings Findings { get; } = findings;

    public Span<double> Validated { get; } = validated;
}

/// <summary>What scoring needs of a model, worked out once, and the sharing of a batch between workers.</summary>
internal sealed class Diagnosis
{
    private const int ChunkRows = 8 * Screening.Rows;
    private readonly ScratchPool<Screening> _workers;

    public Diagnosis(FeatureMap map, Ellipsoid shape, double limit, double alpha, int components)
    {
        int n = map.Count;
        Map = map;
        Shape = shape;
        Limit = limit;
        Limits = new(n, alpha);
        Sensors = new(map);
        Whitening = shape.Whitening();
        double inflation = Math.Max(1, limit / Limits.ChiSquare);
        TieWindow = Ranking.Tie * inflation;
        ClearShare = inflation * Distributions.ChiSquareLimit(1, Distributions.PerTest(alpha, n));
        MostSuspects = Math.Min(Math.Max(components, n - components), Math.Max(3, (int)Math.Sqrt(Sensors.Count)));
        LeastReadings = Math.Min(Sensors.Count, Math.Max(2, Math.Min(components + 1, (Sensors.Count + 1) / 2)));
        _workers = new(() => new(this));
    }

    public FeatureMap Map { get; }

    public Ellipsoid Shape { get; }

    /// <inheritdoc cref="Ellipsoid.Whitening"/>
    public Matrix Whitening { get; }

    public double Limit { get; }

    public Limits Limits { get; }

    public SensorMap Sensors { get; }

    /// <summary>Sets of sensors that leave distances this close cannot be told apart.</summary>
    public double TieWindow { get; }

    /// <summary>A share of the distance that no sensor of a sound row is likely to have.</summary>
    public double ClearShare { get; }

    /// <summary>
    /// The bound of Tharrault et al. (equation 30), and no more than a few: enough sensors explain anything.
    /// </summary>
    public int MostSuspects { get; }

    public int LeastReadings { get; }

    public void Run(Batch batch, RunOptions run)
    {
        Work work = new(this, batch, run.Kernels);
        Workers.For(batch.Findings.Reset(batch.End - batch.First, ChunkRows), run, ref work);
    }

    private readonly ref struct Work(Diagnosis owner, Batch batch, KernelSet kernels) : IChunkedWork
    {
        private readonly Batch _batch = batch;

        public void Run(int chunk)
        {
            Screening worker = owner._workers.Rent();
            int from = _batch.First + (chunk * ChunkRows);
            worker.Run(_batch, from, Math.Min(from + ChunkRows, _batch.End), kernels);
            owner._workers.Return(worker);
        }
    }
}
