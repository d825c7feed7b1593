using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// The samples that the coming rows of a grid rest on. A new grid that is fed with them goes on as the old.
/// </summary>
internal sealed class GridTail(TableSchema schema)
{
    /// <summary>The samples, oldest first.</summary>
    public TableBlock Samples { get; private set; } = new(schema, 1);

    /// <summary>The ticks of the last row of the grid that has gone out.</summary>
    public long LastRow { get; private set; } = -1;

    public Stamp? LastSample => Samples.Count > 0 ? Samples.StampAt(Samples.Count - 1) : null;

    public static GridTail Restore(BinaryReader state, TableSchema schema) =>
        new(schema) { LastRow = state.ReadInt64(), Samples = state.ReadBlock(schema) };

    public void Save(BinaryWriter state)
    {
        state.Write(LastRow);
        state.Write(Samples);
    }

    public GridTail Widened(TableSchema wider) =>
        new(wider) { LastRow = LastRow, Samples = WidenedSeries.Widen(Samples, wider) };

    public void Reset(TableBlock samples, long lastRow)
    {
        Samples = samples.Copy(..);
        LastRow = lastRow;
    }

    /// <summary>
    /// Of the samples up to a row that has gone out, keeps each tag's last, if a later row can still use it.
    /// </summary>
    public void Settle(long row, long longestGap)
    {
        LastRow = row;
        int later = Samples.Count;
        while (later > 0 && Samples.Times[later - 1].Ticks > row)
        {
            later--;
        }

        Stack<int> needed = [];
        bool[] isSeen = new bool[schema.TagCount];
        for (int i = later - 1; i >= 0 && isSeen.Contains(false); i--)
        {
            bool isInReach = row - Samples.Times[i].Ticks <= longestGap;
            if ((SeesNewTag(i, isSeen) && isInReach) || i == later - 1)
            {
                needed.Push(i);
            }
        }

        TableBlock kept = new(schema, needed.Count + Samples.Count - later);
        foreach (int i in needed.Concat(Enumerable.Range(later, Samples.Count - later)))
        {
            kept.AddCopy(Samples, i);
        }

        Samples.Release();
        Samples = kept;
    }

    /// <summary>
    /// The ticks of the earliest sample that still waits for its tag's next, or else of the last sample.
    /// </summary>
    public long FirstUnanswered(long[] gaps)
    {
        long latest = LastSample?.Ticks ?? -1, first = latest;
        bool[] isSeen = new bool[gaps.Length];
        for (int i = Samples.Count - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> values = Samples.Row(i);
            long ticks = Samples.Times[i].Ticks;
            for (int tag = 0; tag < values.Length; tag++)
            {
                first = !isSeen[tag] && !double.IsNaN(values[tag]) && latest - ticks < gaps[tag] ? ticks : first;
            }

            SeesNewTag(i, isSeen);
        }

        return first;
    }

    private bool SeesNewTag(int row, bool[] isSeen)
    {
        ReadOnlySpan<double> values = Samples.Row(row);
        bool seesNew = false;
        for (int tag = 0; tag < values.Length; tag++)
        {
            seesNew |= !isSeen[tag] && !TableBlock.IsAbsent(values[tag]);
            isSeen[tag] |= !TableBlock.IsAbsent(values[tag]);
        }

        return seesNew;
    }
}
