using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// A grid of means over the interval that starts at each row. A sample weighs as long as it stands: until the tag's
/// next, or for the longest gap. Time under a bad sample, or under none, is left out.
/// </summary>
internal sealed class MeanGrid(TableSchema schema, long step, long[] gaps, long[] spacings) : Grid(schema, step, gaps)
{
    private readonly double[] _means = new double[gaps.Length];
    private readonly long[] _covered = new long[gaps.Length];
    private long _thinMeans;
    private Stamp? _firstThin;
    private bool _isLastRow;

    public override void Finish(Remarks remarks)
    {
        if (Latest.Ticks >= 0)
        {
            _isLastRow = true;
            AddRow();
        }

        if (_thinMeans > 0)
        {
            remarks.Warn($"Readings cover less than half of the interval in {Wording.Count(_thinMeans, "mean")}, "
                + $"first at {_firstThin}.");
        }
    }

    protected override long FirstRowFor(Stamp stamp) => stamp.Ticks - (stamp.LocalTicks % Step);

    protected override bool IsDue(long ticks) => Next + Step <= ticks;

    protected override void Receive(int tag, long ticks, double value) => Weigh(tag, ticks);

    protected override void Fill(Span<double> row)
    {
        for (int tag = 0; tag < row.Length; tag++)
        {
            // Nothing ends the last sample of all, so it stands for the tag's usual spacing.
            long end = _isLastRow && spacings[tag] > 0 ? Latest.Ticks + spacings[tag] : long.MaxValue;
            Weigh(tag, Math.Min(end, Next + Step));
            row[tag] = _covered[tag] > 0 ? _means[tag] : double.NaN;
            if (_covered[tag] > 0 && 2 * _covered[tag] < Step)
            {
                _thinMeans++;
                _firstThin ??= Latest with { Ticks = Next };
            }

            _covered[tag] = 0;
        }
    }

    /// <summary>Adds the tag's last sample, for as long as it stood in this interval before the given ticks.</summary>
    private void Weigh(int tag, long until)
    {
        long stood = Math.Min(until - Times[tag], Gaps[tag]) - Math.Max(0, Next - Times[tag]);
        if (stood <= 0 || double.IsNaN(Values[tag]))
        {
            return;
        }

        // A running mean gives a constant back exactly, so a frozen sensor still looks frozen.
        bool isFirst = _covered[tag] == 0;
        _covered[tag] += stood;
        double share = (double)stood / _covered[tag];
        _means[tag] = isFirst ? Values[tag] : _means[tag] + ((Values[tag] - _means[tag]) * share);
    }
}
