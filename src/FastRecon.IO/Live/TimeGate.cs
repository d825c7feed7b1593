using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>
/// Lets live rows through in the order of their times. A row that leaps far ahead waits for the next to bear it out,
/// since one mistyped year would otherwise make every later row late.
/// </summary>
internal sealed class TimeGate(string name, Complaints complaints)
{
    // A leap is longer than a day, and than so many of the last step.
    private const int LeapInSteps = 10;
    private TableBlock? _leap;
    private long _step, _seenUpTo = -1;

    /// <summary>The time of the last row that was let through.</summary>
    public Stamp? Latest { get; private set; }

    /// <summary>Rows up to this time are about to come again, and are to be passed over without a word.</summary>
    public void Rewind(Stamp? seen)
    {
        Latest = seen;
        _seenUpTo = seen?.Ticks ?? -1;
    }

    /// <summary>Takes the block over, and returns the rows that may go on.</summary>
    public TableBlock Filter(TableBlock block)
    {
        TableBlock kept = new(block.Schema, block.Count + 1);
        for (int row = 0; row < block.Count; row++)
        {
            Stamp stamp = block.StampAt(row);
            if (stamp.Ticks <= _seenUpTo)
            {
                continue;
            }

            if (stamp.Ticks < Latest?.Ticks)
            {
                complaints.Skip($"{name}: a row of {stamp} came after that of {Latest}.");
                continue;
            }

            SettleLeap(stamp, kept);
            if (_step > 0 && stamp.Ticks - Latest?.Ticks > Math.Max(TimeSpan.TicksPerDay, LeapInSteps * _step))
            {
                _leap = new(block.Schema, 1);
                _leap.AddCopy(block, row);
            }
            else
            {
                Admit(block, row, kept);
            }
        }

        block.Release();
        return kept;
    }

    /// <summary>A row that nothing came to contradict.</summary>
    public TableBlock? Finish() => _leap;

    public void DropLeap()
    {
        _leap?.Release();
        _leap = null;
    }

    private void SettleLeap(Stamp next, TableBlock kept)
    {
        if (_leap is null)
        {
            return;
        }

        if (next.Ticks >= _leap.StampAt(0).Ticks)
        {
            Admit(_leap, 0, kept);
        }
        else
        {
            complaints.Skip($"{name}: a row of {_leap.StampAt(0)} came between those of {Latest} and {next}.");
        }

        DropLeap();
    }

    private void Admit(TableBlock block, int row, TableBlock kept)
    {
        Stamp stamp = block.StampAt(row);
        _step = stamp.Ticks > Latest?.Ticks ? stamp.Ticks - Latest.Value.Ticks : _step;
        _seenUpTo = -1;
        Latest = stamp;
        kept.AddCopy(block, row);
    }
}
