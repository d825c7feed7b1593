using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// A grid that goes on from an earlier run. It replays that run's last samples, gives only the rows that are new and
/// that no later sample can change, and leaves its own last samples in the tail.
/// </summary>
internal sealed class ContinuedGrid(
    IRowSeries source, GridTail tail, GridPlan plan, TableOptions options, bool endsSeries)
    : IRowSeries
{
    private readonly TableBlock _earlier = tail.Samples.Copy(..);
    private readonly long _earlierRow = tail.LastRow;
    private readonly Stamp? _to = SelectedSeries.ParseTime(options.To, options, isEnd: true);

    public TableSchema Schema => source.Schema;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        tail.Reset(_earlier, _earlierRow);
        Feed feed = new(this);
        ResampledSeries grid = new(feed, plan, options);
        long[] gaps = grid.Gaps();
        foreach (TableBlock block in grid.Read(pass))
        {
            long horizon = feed.HasEnded && !endsSeries ? LastFinalRow(gaps) : long.MaxValue;
            int first = block.CountWhile(stamp => stamp.Ticks <= _earlierRow);
            int end = block.CountWhile(stamp => stamp.Ticks <= horizon && IsWanted(stamp));
            if (first < end)
            {
                tail.Settle(block.StampAt(end - 1).Ticks, gaps.Max());
                yield return block.Copy(first..end);
            }

            bool isPastEnd = !IsWanted(block.StampAt(block.Count - 1));
            block.Release();
            if (isPastEnd)
            {
                yield break;
            }
        }
    }

    private long LastFinalRow(long[] gaps) => options.Resampling switch
    {
        Resampling.Interpolate => tail.FirstUnanswered(gaps),
        Resampling.Mean => (tail.LastSample?.Ticks ?? 0) - plan.Interval.Ticks,
        _ => tail.LastSample?.Ticks ?? 0,
    };

    private bool IsWanted(Stamp stamp) =>
        _to is not Stamp to || (to.HasOffset ? stamp.Ticks : stamp.LocalTicks) <= to.Ticks;

    private IEnumerable<TableBlock> Samples(Pass pass)
    {
        long lastSeen = tail.LastSample?.Ticks ?? -1, skipped = 0;
        if (_earlier.Count > 0)
        {
            yield return _earlier.Copy(..);
        }

        foreach (TableBlock block in source.Read(pass))
        {
            int seen = block.CountWhile(stamp => stamp.Ticks <= lastSeen);
            skipped += seen;
            for (int row = seen; row < block.Count; row++)
            {
                tail.Samples.AddCopy(block, row);
            }

            if (seen < block.Count)
            {
                yield return block.Copy(seen..);
            }

            block.Release();
        }

        if (skipped > 0)
        {
            pass.Remarks.Note($"Skipped {Wording.Count(skipped, "row")} that an earlier run has seen.");
        }
    }

    private sealed class Feed(ContinuedGrid grid) : IRowSeries
    {
        public TableSchema Schema => grid.Schema;

        public bool HasEnded { get; private set; }

        public IEnumerable<TableBlock> Read(Pass pass)
        {
            foreach (TableBlock block in grid.Samples(pass))
            {
                yield return block;
            }

            HasEnded = true;
        }
    }
}
