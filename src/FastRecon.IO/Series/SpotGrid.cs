using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>A grid of the values at its own times: the last sample, or a point on the line between two.</summary>
internal sealed class SpotGrid(TableSchema schema, long step, long[] gaps, bool interpolates) : Grid(schema, step, gaps)
{
    private readonly long[] _readings = new long[gaps.Length];
    private long _rows;

    public override void Finish(Remarks remarks)
    {
        ExtendTowards(Latest with { Ticks = Latest.Ticks + 1 }, remarks);
        long all = _readings.Sum();
        long kept = _readings.Sum(count => Math.Min(count, _rows));
        if (2 * kept < all)
        {
            remarks.Note($"The grid keeps {Wording.Count(kept, "spot value")} of {Wording.Count(all, "reading")}. "
                + "To average them all over each interval, as a balance needs, give --resample mean.");
        }
    }

    protected override long FirstRowFor(Stamp stamp) => stamp.Ticks + ((Step - (stamp.LocalTicks % Step)) % Step);

    protected override bool IsDue(long ticks) => Next < ticks;

    protected override bool IsFinal(TableBlock block) => !interpolates || Next - block.Times[^1].Ticks > LongestGap;

    protected override void Receive(int tag, long ticks, double value)
    {
        _readings[tag] += double.IsNaN(value) ? 0 : 1;
        if (interpolates && ticks - Times[tag] <= Gaps[tag])
        {
            Interpolate(tag, ticks, value);
        }
    }

    protected override void Fill(Span<double> row)
    {
        _rows++;
        for (int tag = 0; tag < row.Length; tag++)
        {
            row[tag] = Next - Times[tag] <= (interpolates ? 0 : Gaps[tag]) ? Values[tag] : double.NaN;
        }
    }

    /// <summary>Fills the rows since the tag's last sample. A bad sample at either end leaves them missing.</summary>
    private void Interpolate(int tag, long ticks, double value)
    {
        for (int i = Pending.Count - 1; i >= 0; i--)
        {
            TableBlock block = Pending[i];
            for (int row = block.Count - 1; row >= 0; row--)
            {
                long since = block.Times[row].Ticks - Times[tag];
                if (since <= 0)
                {
                    return;
                }

                block.Row(row)[tag] = Values[tag] + ((value - Values[tag]) * since / (ticks - Times[tag]));
            }
        }
    }
}
