using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// Work on one block: the chunk it belongs to, the position of its first row, and its number of rows.
/// </summary>
internal delegate void BlockWork(BlockScorer scorer, int chunk, int first, int count);

/// <summary>
/// Chosen rows of a history, in time order. They are read in place, a block at a time, so the history is never copied.
/// </summary>
internal sealed class TrainingRows
{
    /// <summary>
    /// The contiguous parts that cross-validation leaves out in turn. Each is a whole number of chunks.
    /// </summary>
    public const int Folds = 5;

    private readonly ReadOnlyMemory<double> _history;
    private readonly DateTime[] _times;
    private readonly int[] _rows;
    private readonly ScratchPool<BlockScorer> _scorers;

    public TrainingRows(ReadOnlyMemory<double> history, DateTime[] times, FeatureMap map)
        : this(history, times, map, [.. Enumerable.Range(0, history.Length / map.TagCount)], new(() => new(map)))
    {
    }

    private TrainingRows(
        ReadOnlyMemory<double> history, DateTime[] times, FeatureMap map, int[] rows, ScratchPool<BlockScorer> scorers)
    {
        _history = history;
        _times = times;
        Map = map;
        _rows = rows;
        _scorers = scorers;
        // Each chunk has a covariance of its own, so wide data get fewer.
        Chunks = Folds * 2 * Math.Clamp(Math.Min(rows.Length / 10_000, 500 / map.Count), 1, 8);
    }

    public FeatureMap Map { get; }

    public int Count => _rows.Length;

    public int Variables => Map.Count;

    public int Chunks { get; }

    public Series Series => new(_history.Span, _times);

    /// <summary>The row of the history at a position.</summary>
    public int this[int position] => _rows[position];

    /// <summary>The position at which a chunk starts.</summary>
    public int Start(int chunk) => (int)((long)Count * chunk / Chunks);

    public TrainingRows Where(Func<int, bool> keepPosition) =>
        With([.. _rows.Where((_, position) => keepPosition(position))]);

    /// <summary>
    /// One row from each of so many equal stretches, at an irregular place in it so that no plant cycle is aliased.
    /// </summary>
    public TrainingRows Sample(int most) => Count <= most
        ? this
        : With([.. Enumerable.Range(0, most)
            .Select(i => _rows[Within((long)Count * i / most, (long)Count * (i + 1) / most, i)])]);

    public void ForEachBlock(Scaling scaling, double wild, RunOptions run, BlockWork work) =>
        Workers.For(Chunks, run, chunk =>
        {
            BlockScorer scorer = _scorers.Rent();
            for (int first = Start(chunk), end = Start(chunk + 1); first < end; first += BlockScorer.Rows)
            {
                run.Cancellation.ThrowIfCancellationRequested();
                int count = Math.Min(BlockScorer.Rows, end - first);
                Load(first, count, scaling, run.Kernels, scorer);
                scorer.FindGaps(count, wild, run.Kernels);
                work(scorer, chunk, first, count);
            }

            _scorers.Return(scorer);
        });

    private static int Within(long from, long to, int stretch) =>
        (int)(from + ((to - from) * Scramble.Uniform(stretch)));

    private TrainingRows With(int[] rows) => new(_history, _times, Map, rows, _scorers);

    private void Load(int first, int count, Scaling scaling, KernelSet kernels, BlockScorer scorer)
    {
        Series series = Series;
        for (int i = 0, run; i < count; i += run)
        {
            for (run = 1; i + run < count && _rows[first + i + run] == _rows[first + i] + run;)
            {
                run++;
            }

            Map.Load(series, _rows[first + i], run, scaling, kernels, scorer.FeatureScratch, scorer.Block, i);
        }
    }
}
