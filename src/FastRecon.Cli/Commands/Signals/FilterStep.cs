using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>Filters blocks of rows. A centred window finishes a row late, so each block's times and text wait here for their values.</summary>
internal sealed class FilterStep(WindowFilter filter, int tags, RunOptions run)
{
    private readonly Queue<TableBlock> _waiting = [];
    private double[] _filtered = [];

    // The values that the first waiting block already has.
    private int _filled;

    public void Push(TableBlock block, TableWriter? writer)
    {
        TableBlock result = block.WithSameKeys(block.Schema, 0, block.Count);
        block.Texts.CopyTo(result.Texts);
        _waiting.Enqueue(result);
        Deliver(filter.Push(block.Values, Buffers.Reserve(ref _filtered, block.Values.Length), run), writer);
    }

    public void Flush(TableWriter? writer) =>
        Deliver(filter.Flush(Buffers.Reserve(ref _filtered, _waiting.Sum(block => block.Values.Length)), run), writer);

    private void Deliver(int rows, TableWriter? writer)
    {
        for (ReadOnlySpan<double> values = _filtered.AsSpan(0, rows * tags); !values.IsEmpty;)
        {
            Span<double> room = _waiting.Peek().Values[_filled..];
            int count = Math.Min(room.Length, values.Length);
            values[..count].CopyTo(room);
            values = values[count..];
            _filled = count < room.Length ? _filled + count : 0;
            if (count == room.Length)
            {
                TableBlock complete = _waiting.Dequeue();
                writer?.Take(complete);
            }
        }
    }
}
