using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>Samples of single tags, in any order, gathered in memory and laid out with a row for each time.</summary>
internal sealed class PivotedSeries : IRowSeries
{
    private const double SynchronousShare = 0.9;
    private readonly List<List<Sample>> _tags = [];
    private readonly BadReadingTally _bad = new();

    /// <param name="files">Series of samples, each with its tag as text.</param>
    /// <param name="declared">Tags that have a column even if they have no sample.</param>
    /// <param name="loading">The pass that reads the files.</param>
    public PivotedSeries(IReadOnlyList<IRowSeries> files, IEnumerable<string> declared, Pass loading)
    {
        OrderedDictionary<string, List<Sample>> tags = new(StringComparer.OrdinalIgnoreCase);
        foreach (string name in declared)
        {
            tags.TryAdd(name, []);
        }

        foreach (TableBlock block in files.SelectMany(file => file.Read(loading)))
        {
            Gather(block, tags);
            block.Release();
        }

        foreach (BadReadings bad in loading.Bad.Tags)
        {
            _bad.Add(tags.GetAt(tags.IndexOf(bad.Tag)).Key, bad.Example, bad.Count);
        }

        _tags.AddRange(tags.Values.Select(InTimeOrder));
        Schema = new(RowKey.Time, tags.Keys.Select(name => new TableColumn(name)), hasOffsets: files[0].Schema.HasOffsets);
        int[] counts = [.. _tags.Select(samples => samples.Count).Order()];
        IsSynchronous = counts.Length == 0 || counts[(counts.Length - 1) / 2] >= SynchronousShare * InOrder().Count(sample => sample.StartsRow);
    }

    public TableSchema Schema { get; }

    /// <summary>The median tag has a sample at nearly every time.</summary>
    public bool IsSynchronous { get; }

    /// <summary>Each tag's usual time between samples, in ticks, or 0 for a tag with one sample.</summary>
    public long[] Spacings() => [.. _tags.Select(samples => Spacing.Median(samples.Select(sample => sample.Ticks)))];

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        foreach (BadReadings bad in _bad.Tags)
        {
            pass.Bad.Add(bad.Tag, bad.Example, bad.Count);
        }

        TableBlock block = TableBlock.Empty(Schema);
        foreach ((int tag, Sample sample, bool startsRow) in InOrder())
        {
            if (startsRow && block.IsFull)
            {
                pass.Run.Cancellation.ThrowIfCancellationRequested();
                yield return block;
                block = TableBlock.Empty(Schema);
            }

            block.Row(startsRow ? block.AddBlank(new(sample.Ticks, sample.Offset)) : block.Count - 1)[tag] = sample.Value;
        }

        if (block.Count > 0)
        {
            yield return block;
        }
    }

    private static void Gather(TableBlock block, OrderedDictionary<string, List<Sample>> tags)
    {
        for (int row = 0; row < block.Count; row++)
        {
            string name = block.Texts[row]!;
            if (!tags.TryGetValue(name, out List<Sample>? samples))
            {
                Require.That(tags.Count < Limits.Columns, $"The data name more than {Wording.Count(Limits.Columns, "tag")}, which is the limit. See --layout.");
                tags.Add(name, samples = []);
            }

            samples.Add(new(block.StampAt(row).Ticks, block.Values[row], samples.Count, block.StampAt(row).Offset));
        }
    }

    /// <summary>Samples at one time stay in the order in which they were taken, which is backwards in a newest-first file.</summary>
    private static List<Sample> InTimeOrder(List<Sample> samples)
    {
        int direction = samples.Count > 0 && samples[0].Ticks > samples[^1].Ticks ? -1 : 1;
        samples.Sort((a, b) => a.Ticks != b.Ticks ? a.Ticks.CompareTo(b.Ticks) : direction * a.Position.CompareTo(b.Position));
        return samples;
    }

    /// <summary>A tag's second sample at one time goes in a second row, so that none is lost.</summary>
    private IEnumerable<(int Tag, Sample Sample, bool StartsRow)> InOrder()
    {
        PriorityQueue<(int Tag, int Index), (long Ticks, int Repeat)> next = new();
        next.EnqueueRange(_tags.Index().Where(tag => tag.Item.Count > 0).Select(tag => ((tag.Index, 0), (tag.Item[0].Ticks, 0))));
        for ((long, int) row = (-1, 0); next.TryDequeue(out (int Tag, int Index) at, out (long Ticks, int Repeat) key); row = key)
        {
            List<Sample> samples = _tags[at.Tag];
            yield return (at.Tag, samples[at.Index], key != row);
            if (at.Index + 1 < samples.Count)
            {
                long ticks = samples[at.Index + 1].Ticks;
                next.Enqueue((at.Tag, at.Index + 1), (ticks, ticks == key.Ticks ? key.Repeat + 1 : 0));
            }
        }
    }

    private readonly record struct Sample(long Ticks, double Value, int Position, short Offset);
}
