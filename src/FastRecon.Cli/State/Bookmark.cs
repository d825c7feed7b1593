using FastRecon.IO;

namespace FastRecon.Cli.State;

/// <summary>
/// Where the rows have come to. It passes over those that an earlier run has seen, and numbers the others on.
/// </summary>
internal sealed class Bookmark : ISaved
{
    // Several rows may share the last time, and only so many of them have been seen.
    private long _rowsAtLast, _repeatsToSkip;
    private bool _isCatchingUp;

    public RowName? Last { get; private set; }

    /// <summary>The rows of this run that were passed over.</summary>
    public long Skipped { get; private set; }

    /// <summary>The rows of this run that were new.</summary>
    public long Taken { get; private set; }

    public void Save(BinaryWriter state)
    {
        state.Write(_rowsAtLast);
        state.Write(Last ?? default);
    }

    public void Restore(BinaryReader state)
    {
        _rowsAtLast = state.ReadInt64();
        RowName last = state.ReadRowName();
        Last = _rowsAtLast > 0 ? last : null;
        _repeatsToSkip = _rowsAtLast;
        _isCatchingUp = last.Time is not null;
    }

    /// <summary>The new rows of a block, or null if it has none.</summary>
    public TableBlock? Unseen(TableBlock block)
    {
        int seen = _isCatchingUp ? block.CountWhile(stamp => WasSeen(stamp.Ticks)) : 0;
        Skipped += seen;
        if (seen == block.Count)
        {
            return null;
        }

        _isCatchingUp = false;
        TableBlock unseen = seen > 0 ? block.Copy(seen..) : block;
        unseen.FirstRow = Last?.Number + 1 ?? unseen.FirstRow;
        Advance(unseen);
        return unseen;
    }

    private bool WasSeen(long ticks) =>
        ticks < Last!.Value.Time!.Value.Ticks || (ticks == Last.Value.Time.Value.Ticks && _repeatsToSkip-- > 0);

    private void Advance(TableBlock block)
    {
        RowName last = block.NameOf(block.Count - 1);
        int repeats = block.Times.IsEmpty ? 1 : block.Count - 1 - block.Times.LastIndexOfAnyExcept(block.Times[^1]);
        bool goesOn = repeats == block.Count && last.Time is not null && last.Time.Value.Ticks == Last?.Time?.Ticks;
        _rowsAtLast = repeats + (goesOn ? _rowsAtLast : 0);
        Last = last;
        Taken += block.Count;
    }
}
