using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>
/// What the data call the rows of a stream's events, in bounded memory: the recent rows, and the ends of open events.
/// </summary>
/// <param name="stream">The stream, before it takes this run's first row.</param>
internal sealed class RowNames(RowStream stream) : ISaved
{
    private readonly Dictionary<long, string> _labels = [];
    private readonly List<(long Row, short Offset)> _offsets = [];
    private Dictionary<long, string> _kept = [];
    private long _next = stream.Rows;

    // The number that the data give to the stream's first row.
    private long _firstNumber = 1;

    /// <summary>Notes the rows that the stream is about to take.</summary>
    public void Add(TableBlock block)
    {
        if (!block.Labels.IsEmpty)
        {
            Forget();
        }

        for (int row = 0; row < block.Labels.Length; row++)
        {
            _labels[_next + row] = block.Labels[row] ?? "";
        }

        for (int row = 0; row < block.Times.Length; row++)
        {
            short offset = block.StampAt(row).Offset;
            if (_offsets.Count == 0 || _offsets[^1].Offset != offset)
            {
                _offsets.Add((_next + row, offset));
            }
        }

        _firstNumber = block.FirstRow - _next;
        _next += block.Count;
    }

    public RowName Of(long row, DateTime time)
    {
        int change = Math.Max(0, _offsets.FindLastIndex(each => each.Row <= row));
        Stamp? stamp = stream.LastTime is null ? null
            : new(time.Ticks, _offsets.Count > 0 ? _offsets[change].Offset : Stamp.NoOffset);
        return new(_firstNumber + row, stamp, Label(row));
    }

    public void Save(BinaryWriter state)
    {
        state.Write(_firstNumber);
        state.Write(_offsets.Count);
        foreach ((long row, short offset) in _offsets)
        {
            state.Write(row);
            state.Write(offset);
        }

        foreach (Dictionary<long, string> labels in new[] { _labels, _kept })
        {
            state.Write(labels.Count);
            foreach ((long row, string label) in labels)
            {
                state.Write(row);
                state.Write(label);
            }
        }
    }

    public void Restore(BinaryReader state)
    {
        _firstNumber = state.ReadInt64();
        for (int count = state.ReadInt32(); count > 0; count--)
        {
            _offsets.Add((state.ReadInt64(), state.ReadInt16()));
        }

        foreach (Dictionary<long, string> labels in new[] { _labels, _kept })
        {
            for (int count = state.ReadInt32(); count > 0; count--)
            {
                labels[state.ReadInt64()] = state.ReadString();
            }
        }
    }

    private string? Label(long row) => _labels.GetValueOrDefault(row) ?? _kept.GetValueOrDefault(row);

    private void Forget()
    {
        _kept = stream.OpenEvents()
            .SelectMany(open => new[] { open.FirstRow, open.LastRow })
            .Distinct()
            .Where(row => Label(row) is not null)
            .ToDictionary(row => row, row => Label(row)!);
        while (_labels.Count > 2 * RowClock.Memory)
        {
            _labels.Remove(_next - _labels.Count);
        }
    }
}
