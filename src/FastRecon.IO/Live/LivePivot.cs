using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>Lays live samples into rows. A row is done when it has every tag, or when a later time comes.</summary>
internal sealed class LivePivot(TableSchema schema, Action<string> warn)
{
    private readonly Dictionary<string, int> _tags =
        schema.Tags.Index().ToDictionary(tag => tag.Item, tag => tag.Index, StringComparer.OrdinalIgnoreCase);

    private readonly double[] _row = [.. schema.Tags.Select(_ => TableBlock.Absent)];
    private readonly bool[] _isAnalogue = new bool[schema.TagCount];
    private Stamp _time;
    private int _filled;

    /// <summary>
    /// Takes over a block of samples in the order of their times, and returns the rows that it completed.
    /// </summary>
    public TableBlock Add(TableBlock samples)
    {
        TableBlock done = new(schema, 1 + (samples.Count / _row.Length));
        for (int sample = 0; sample < samples.Count; sample++)
        {
            if (Find(samples.Texts[sample]!) is not (>= 0 and int tag))
            {
                continue;
            }

            if (samples.StampAt(sample).Ticks != _time.Ticks || !TableBlock.IsAbsent(_row[tag]))
            {
                Close(done);
            }

            double value = samples.Values[sample];
            _isAnalogue[tag] |= States.IsAnalogue(value);
            _row[tag] = States.Resolve(value, _isAnalogue[tag]);
            _time = samples.StampAt(sample);
            if (++_filled == _row.Length)
            {
                Close(done);
            }
        }

        samples.Release();
        return done;
    }

    /// <summary>The row that still waits for some tags, if there is one.</summary>
    public TableBlock TakeUnfinished()
    {
        TableBlock last = new(schema, 1);
        Close(last);
        return last;
    }

    private int Find(string name)
    {
        if (!_tags.TryGetValue(name, out int tag))
        {
            tag = -1;
            if (_tags.Count < Limits.Columns && _tags.TryAdd(name, tag))
            {
                warn($"{Wording.Quote(name)} was not among the first rows, so it has no column. Name it with --tags.");
            }
        }

        return tag;
    }

    private void Close(TableBlock done)
    {
        if (_filled > 0)
        {
            _row.CopyTo(done.Row(done.Add(_time)));
            Array.Fill(_row, TableBlock.Absent);
            _filled = 0;
        }
    }
}
