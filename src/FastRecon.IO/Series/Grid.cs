using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Makes rows at regular times from samples that come in order. Its times are round on the plant's clock.
/// </summary>
/// <param name="schema">The columns.</param>
/// <param name="step">The ticks between rows.</param>
/// <param name="gaps">For each tag, the most ticks that a sample stands for.</param>
internal abstract class Grid(TableSchema schema, long step, long[] gaps)
{
    // In steps. Beyond this, a mistyped year is likelier than an outage that anyone wants as empty rows.
    private const int LongestEmptyStretch = 10_000;
    private readonly string?[] _texts = new string?[schema.TextCount];
    private TableBlock? _growing;

    /// <summary>The time of the last sample, or -1 ticks before the first.</summary>
    public Stamp Latest { get; private set; } = new(-1);

    protected long Step { get; } = step;

    protected long[] Gaps { get; } = gaps;

    protected long LongestGap { get; } = gaps.DefaultIfEmpty().Max();

    /// <summary>Each tag's last sample, which is NaN if it was bad.</summary>
    protected double[] Values { get; } = [.. gaps.Select(_ => double.NaN)];

    /// <summary>The ticks of each tag's last sample.</summary>
    protected long[] Times { get; } = new long[gaps.Length];

    /// <summary>The ticks of the next row, or -1 before the first sample.</summary>
    protected long Next { get; private set; } = -1;

    protected List<TableBlock> Pending { get; } = [];

    /// <summary>Adds the next row, if no sample from the given time on is needed to start it.</summary>
    public bool ExtendTowards(Stamp stamp, Remarks remarks)
    {
        if (Next < 0)
        {
            Next = FirstRowFor(stamp);
        }
        else if (Next - Latest.Ticks > LongestGap && (stamp.Ticks - Next) / Step > LongestEmptyStretch)
        {
            remarks.Note($"The grid skips from {Latest} to {stamp}, where there are no samples.");
            Next = FirstRowFor(stamp);
        }

        if (Latest.Ticks < 0 || !IsDue(stamp.Ticks))
        {
            return false;
        }

        AddRow();
        return true;
    }

    public void Add(Stamp stamp, ReadOnlySpan<double> values, ReadOnlySpan<string?> texts)
    {
        Latest = stamp;
        texts.CopyTo(_texts);
        for (int tag = 0; tag < values.Length; tag++)
        {
            if (!TableBlock.IsAbsent(values[tag]))
            {
                Receive(tag, stamp.Ticks, values[tag]);
                Times[tag] = stamp.Ticks;
                Values[tag] = values[tag];
            }
        }
    }

    /// <summary>Adds the last row, and says what the user should know of the whole.</summary>
    public abstract void Finish(Remarks remarks);

    /// <summary>Lets the rows so far go without waiting for their block to fill.</summary>
    public void EndBlock() => _growing = null;

    public TableBlock? TakeFinished(bool isEnd)
    {
        if (Pending is not [TableBlock oldest, ..]
            || !(isEnd || ((oldest.IsFull || oldest != _growing) && IsFinal(oldest))))
        {
            return null;
        }

        Pending.RemoveAt(0);
        return oldest;
    }

    /// <summary>The ticks of the first row that a sample at this time bears on.</summary>
    protected abstract long FirstRowFor(Stamp stamp);

    /// <summary>The next row can be added before a sample at these ticks.</summary>
    protected abstract bool IsDue(long ticks);

    /// <summary>Sees a sample while <see cref="Values"/> and <see cref="Times"/> still hold the one before.</summary>
    protected abstract void Receive(int tag, long ticks, double value);

    /// <summary>Gives the row at <see cref="Next"/> its values.</summary>
    protected abstract void Fill(Span<double> row);

    /// <summary>No later sample can change these rows.</summary>
    protected virtual bool IsFinal(TableBlock block) => true;

    protected void AddRow()
    {
        if (Pending is not [.., { IsFull: false }] || Pending[^1] != _growing)
        {
            Pending.Add(_growing = TableBlock.Empty(schema));
        }

        TableBlock block = Pending[^1];
        int row = block.Add(Latest with { Ticks = Next });
        Fill(block.Row(row));
        _texts.CopyTo(block.TextRow(row));
        Next += Step;
    }
}
