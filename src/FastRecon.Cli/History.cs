using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli;

/// <summary>The rows to learn from: all of them, or stretches of consecutive rows spread evenly over data too long for memory.</summary>
/// <param name="Values">Rows in their order in the data, row-major.</param>
/// <param name="Times">Each row's time, or nothing.</param>
/// <param name="Sampling">A sentence on how the rows were chosen, or null when all are here.</param>
internal sealed record History(double[] Values, DateTime[] Times, string? Sampling)
{
    private const int UsualCells = 1 << 25, LongestStretch = 1000, FewestStretches = 20;
    private const ulong GoldenRatio = 0x9E37_79B9_7F4A_7C15;

    /// <param name="reader">The data.</param>
    /// <param name="maxRows">The most rows to keep, or null for as many as fit a fixed amount of memory.</param>
    /// <param name="breakRows">How many empty rows keep lags from reaching between stretches, where there are no times to do so.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public static History Read(TableReader reader, int? maxRows, int breakRows, RunOptions run)
    {
        int tags = reader.Schema.TagCount;
        bool hasTimes = reader.Schema.Key == RowKey.Time;
        Require.That(tags > 0, $"{reader.Name}: it has no column of readings.");
        long affordable = Math.Min(UsualCells, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (8 * sizeof(double))) / (tags + 1);
        int most = (int)Math.Min(maxRows ?? affordable, Array.MaxLength / (2 * tags)), length = Math.Clamp(most / FewestStretches, 1, LongestStretch);

        // Multiples of the golden ratio spread evenly at every length, and fall in step with no daily or weekly cycle.
        PriorityQueue<Stretch, ulong> kept = new();
        Stretch current = new(tags, length);
        long rows = 0;
        foreach (TableBlock block in reader.ReadBlocks(run))
        {
            for (int row = 0; row < block.Count; row++, rows++)
            {
                if (current.Count == length)
                {
                    ulong rank = (ulong)current.Index * GoldenRatio;
                    Stretch? dropped = kept.Count * (long)length < most ? null : kept.EnqueueDequeue(current, rank);
                    if (dropped is null)
                    {
                        kept.Enqueue(current, rank);
                    }

                    current = dropped ?? new(tags, length);
                    (current.Index, current.Count) = (rows / length, 0);
                }

                block.Row(row).CopyTo(current.Values.AsSpan(current.Count * tags));
                current.Times[current.Count++] = hasTimes ? block.Times[row] : default;
            }
        }

        IEnumerable<Stretch> whole = kept.UnorderedItems.Select(item => item.Element);
        Stretch[] stretches = [.. (rows <= most ? whole.Append(current) : whole).DefaultIfEmpty(current).OrderBy(stretch => stretch.Index)];
        long count = stretches.Sum(stretch => (long)stretch.Count);
        string? sampling = count == rows ? null : $"The model learned from a sample: {count:N0} of {Wording.Count(rows, "row")}, "
            + $"in {stretches.Length:N0} stretches of {length:N0} spread evenly over the data (see --max-rows).";
        DateTime[] times = hasTimes ? [.. stretches.SelectMany(stretch => stretch.Times.Take(stretch.Count))] : [];
        return new(Join(stretches, tags, hasTimes || sampling is null ? 0 : breakRows), times, sampling);
    }

    private static double[] Join(Stretch[] stretches, int tags, int breakRows)
    {
        double[] values = GC.AllocateUninitializedArray<double>(tags * stretches.Sum(stretch => stretch.Count + breakRows));
        Span<double> rest = values;
        foreach (Stretch stretch in stretches)
        {
            stretch.Values.AsSpan(0, stretch.Count * tags).CopyTo(rest);
            rest.Slice(stretch.Count * tags, breakRows * tags).Fill(double.NaN);
            rest = rest[((stretch.Count + breakRows) * tags)..];
        }

        return values;
    }

    private sealed class Stretch(int tags, int length)
    {
        public double[] Values { get; } = new double[tags * length];

        public DateTime[] Times { get; } = new DateTime[length];

        public long Index { get; set; }

        public int Count { get; set; }
    }
}
