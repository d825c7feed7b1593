using FastRecon.Cli.State;
using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>
/// The times, labels and text of the rows that a stream has taken and not yet given out. The stream's own state holds
/// their numbers, so the two are saved together.
/// </summary>
/// <param name="data">The columns of the input.</param>
/// <param name="keepsText">Whether its columns of text pass through.</param>
internal sealed class WaitingRows(TableSchema data, bool keepsText = false) : ISaved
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
        state.Write(_blocks.Count);
        foreach ((int position, TableBlock block) in _blocks.Index())
        {
            state.Write(position == 0 ? block.Copy(_taken..) : block);
        }
    }

    public void Restore(BinaryReader state)
    {
        Require.That(state.ReadInt32() == _schema.TextCount, "The state belongs to data with other columns of text.");
        for (int count = state.ReadInt32(); count > 0; count--)
        {
            _blocks.Enqueue(state.ReadBlock(_schema));
        }
    }
}
