using System.Runtime.CompilerServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>Lays samples that come by time into rows. A tag's second sample at one time goes in a second row.</summary>
internal sealed class RowBuilder(TableSchema schema, TagHistory[] tags) : IDisposable
{
    private readonly long[] _seenAt = [.. tags.Select(_ => -1L)];
    private readonly int[] _repeats = new int[tags.Length];
    private TableBlock _block = TableBlock.Empty(schema);
    private long _ticks = -1;
    private int _firstRow;

    /// <summary>Adds samples until a block is full, and returns that block and leaves the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TableBlock? Add(ref ReadOnlyMemory<Sample> samples)
    {
        ReadOnlySpan<Sample> all = samples.Span;
        for (int i = 0; i < all.Length; i++)
        {
            Sample sample = all[i];
            if (sample.Ticks != _ticks)
            {
                CloseTime();
                if (_block.IsFull)
                {
                    samples = samples[i..];
                    return Take();
                }

                _ticks = sample.Ticks;
            }

            int tag = sample.Tag;
            _repeats[tag] = _seenAt[tag] == _ticks ? _repeats[tag] + 1 : 0;
            _seenAt[tag] = _ticks;
            int row = _firstRow + _repeats[tag];
            if (row == _block.Count)
            {
                _block.AddBlank(new(_ticks, sample.Offset));
            }

            _block.Row(row)[tag] = double.IsNaN(sample.Value)
                ? States.Resolve(sample.Value, tags[tag].IsAnalogue)
                : sample.Value;
        }

        samples = default;
        return null;
    }

    /// <summary>The rows so far.</summary>
    public TableBlock Take()
    {
        CloseTime();
        TableBlock full = _block;
        _block = TableBlock.Empty(schema);
        _firstRow = 0;
        return full;
    }

    public void Dispose() => _block.Release();

    /// <summary>
    /// Samples at one time go in the order in which they were taken, which is backwards in a newest-first file.
    /// </summary>
    private void CloseTime()
    {
        for (int tag = 0; _block.Count > _firstRow + 1 && tag < tags.Length; tag++)
        {
            int last = _seenAt[tag] == _ticks && tags[tag].IsNewestFirst ? _firstRow + _repeats[tag] : 0;
            for (int row = _firstRow; row < last; row++, last--)
            {
                _block.Row(row)[tag] = _block.Row(last)[tag];
                _block.Row(last)[tag] = _block.Row(row)[tag];
            }
        }

        _firstRow = _block.Count;
    }
}
