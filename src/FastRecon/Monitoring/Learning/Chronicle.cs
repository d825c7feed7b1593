using FastRecon.Kernels;
using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// A history, and the rows of it from which behaviour through time is learned: all, or long stretches.
/// </summary>
internal sealed class Chronicle
{
    // More rows than this sharpen no limit, and a stretch must be long beside the memory of the offsets.
    private const int MostRows = 40_000, Stretches = 16;

    // With fewer tags, equal rows can be a calm plant.
    private const int LeastTagsOfFrozenFeed = 4;
    private readonly ReadOnlyMemory<double> _values;
    private readonly int[] _rows;

    public Chronicle(ReadOnlyMemory<double> values, DateTime[] times, string[] tags)
    {
        _values = values;
        Times = times;
        Tags = tags;
        Timing = Timing.Of(times);
        _rows = Sample(LiveRows());
        Strides = [.. _rows.Select((row, i) => i == 0 ? new(1, true, false) : Between(_rows[i - 1], row))];
    }

    public string[] Tags { get; }

    /// <summary>The whole history.</summary>
    public Series Series => new(_values.Span, Times);

    public DateTime[] Times { get; }

    public Timing? Timing { get; }

    /// <summary>The number of chosen rows.</summary>
    public int Count => _rows.Length;

    /// <summary>How each chosen row follows the one before it.</summary>
    public Stride[] Strides { get; }

    /// <summary>Some variables in the chosen rows, an array for each.</summary>
    public double[][] Columns(params Feature[] features)
    {
        double[][] columns = [.. features.Select(_ => new double[Count])];
        FeatureMap map = MapOf(features);
        double[] scratch = new double[map.ScratchLength];
        for (int i = 0; i < Count; i++)
        {
            ReadOnlySpan<double> row = map.Evaluate(Series, _rows[i], scratch);
            for (int j = 0; j < columns.Length; j++)
            {
                columns[j][i] = row[j];
            }
        }

        return columns;
    }

    /// <summary>The same, row-major.</summary>
    public double[] Rows(Feature[] features)
    {
        double[] rows = GC.AllocateUninitializedArray<double>(Count * features.Length);
        FeatureMap map = MapOf(features);
        double[] scratch = new double[map.ScratchLength];
        for (int i = 0; i < Count; i++)
        {
            map.Evaluate(Series, _rows[i], scratch).CopyTo(rows.AsSpan(i * features.Length));
        }

        return rows;
    }

    /// <summary>The times of the chosen rows, if there are any.</summary>
    public DateTime[] ChosenTimes() => Times.Length == 0 ? [] : [.. _rows.Select(row => Times[row])];

    /// <summary>
    /// Runs some work on each of some tags' columns. Neighbours are read together, since they share cache lines.
    /// </summary>
    public void ForEachColumn(int[] tags, RunOptions run, Action<int, double[]> work) =>
        Workers.For((tags.Length + Matrix.Line - 1) / Matrix.Line, run, chunk =>
        {
            int first = chunk * Matrix.Line;
            double[][] columns = Columns([.. tags.Skip(first).Take(Matrix.Line).Select(Reading)]);
            for (int j = 0; j < columns.Length; j++)
            {
                work(first + j, columns[j]);
            }
        });

    public Feature Reading(int tag) => Feature.Of(Tags, tag, lag: 0);

    private static int[] Sample(List<int> rows) => rows.Count <= MostRows ? [.. rows] :
    [
        .. Enumerable.Range(0, Stretches).SelectMany(stretch =>
            rows.GetRange(
                (int)((long)(rows.Count - (MostRows / Stretches)) * stretch / (Stretches - 1)), MostRows / Stretches)),
    ];

    private FeatureMap MapOf(Feature[] features) => new(Tags.Length, features, Timing?.Interval);

    private Stride Between(int before, int row) => row != before + 1 ? new(1, true, row - before > Offsets.MemoryRows)
        : Timing?.Between(Times[before], Times[row]) ?? new(1, false, false);

    /// <summary>Leaves out a frozen feed, which would teach that every tag can be flat for long.</summary>
    private List<int> LiveRows()
    {
        int n = Tags.Length, count = _values.Length / n;
        List<int> rows = new(count);
        for (int row = 0, repeats = 0; row < count; row++)
        {
            bool isRepeat = row > 0 && n >= LeastTagsOfFrozenFeed
                && FrozenFeed.Repeats(_values.Span.Slice(row * n, n), _values.Span.Slice((row - 1) * n, n));
            repeats = isRepeat ? repeats + 1 : 0;
            if (repeats < FrozenFeed.LeastRows)
            {
                rows.Add(row);
            }
            else if (repeats == FrozenFeed.LeastRows)
            {
                rows.RemoveRange(rows.Count - repeats + 1, repeats - 1);
            }
        }

        return rows;
    }
}
