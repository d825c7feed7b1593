using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>
/// The times, labels and text of the rows that a stream has taken and not yet given out. The stream's own state holds
/// their numbers, so the two are saved together.
/// </summary>
/// <param name="data">The columns of the input.</param>
/// <param name="keepsText">Whether its columns of text pass through.</param>
internal sealed class WaitingRows(TableSchema data, bool keepsText = false)
{
    private readonly TableSchema _schema = data.WithColumns(data.Columns.Where(column => keepsText && column.IsText));
    private readonly Queue<TableBlock> _blocks = [];

    // The rows of the first block that have come out.
    private int _taken;

    public void Add(TableBlock block)
    {
        TableBlock keys = block.WithSameKeys(_schema, 0, block.Count);
        block.Texts[..keys.Texts.Length].CopyTo(keys.Texts);
        _blocks.Enqueue(keys);
    }

    /// <summary>The next rows, as a block of these columns whose numbers are still to be filled.</summary>
    public TableBlock Take(int count, TableSchema? schema = null)
    {
        TableBlock taken = new(schema ?? _schema, count) { FirstRow = _blocks.Peek().FirstRow + _taken };
        while (taken.Count < count)
        {
            TableBlock first = _blocks.Peek();
            RowName name = first.NameOf(_taken);
            first.TextRow(_taken).CopyTo(taken.TextRow(taken.Add(name.Time ?? default, name.Label)));
            if (++_taken == first.Count)
            {
                _blocks.Dequeue().Release();
                _taken = 0;
            }
        }

        return taken;
    }

    public void Save(BinaryWriter state)
    {
        state.Write(_schema.TextCount);
        state.Write(_blocks.Sum(block => block.Count) - _taken);
        foreach ((int position, TableBlock block) in _blocks.Index())
        {
            for (int row = position == 0 ? _taken : 0; row < block.Count; row++)
            {
                RowName name = block.NameOf(row);
                state.Write(name.Time?.Ticks ?? 0);
                state.Write(name.Time?.Offset ?? Stamp.NoOffset);
                state.Write(name.Label ?? "");
                foreach (string? text in block.TextRow(row))
                {
                    state.Write(text ?? "");
                }
            }
        }
    }

    /// <summary>Takes the rows that an earlier run saved, before any of this run. Their numbers are 0 or less.</summary>
    public void Restore(BinaryReader state)
    {
        Require.That(state.ReadInt32() == _schema.TextCount, "The state belongs to data with other columns of text.");
        int count = state.ReadInt32();
        TableBlock block = new(_schema, 1) { FirstRow = 1 - count };
        while (block.Count < count)
        {
            int row = block.Add(new(state.ReadInt64(), state.ReadInt16()), state.ReadString());
            foreach (ref string? text in block.TextRow(row))
            {
                text = state.ReadString() is { Length: > 0 } cell ? cell : null;
            }
        }

        if (count > 0)
        {
            _blocks.Enqueue(block);
        }
    }
}
