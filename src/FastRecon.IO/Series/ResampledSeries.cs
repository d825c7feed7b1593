using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>A series on a regular grid. Only the grid rows that a later sample could still fill are held.</summary>
internal sealed class ResampledSeries(IRowSeries source, GridPlan plan, TableOptions options) : IRowSeries
{
    private const int GapInSpacings = 10;

    // A round of polling takes up to this share of the step.
    private const double PollingShare = 0.1;

    public TableSchema Schema => source.Schema;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        Grid grid = CreateGrid();
        long late = 0, repeated = 0, lastTicks = -1;
        foreach (TableBlock block in source.Read(pass))
        {
            for (int row = 0; row < block.Count; row++)
            {
                Stamp stamp = StartOfRound(block.StampAt(row));
                if (stamp.Ticks < grid.Latest.Ticks)
                {
                    RequireClockChange(grid.Latest, stamp);
                    late++;
                    continue;
                }

                repeated += block.StampAt(row).Ticks == lastTicks ? 1 : 0;
                lastTicks = block.StampAt(row).Ticks;
                while (grid.ExtendTowards(stamp, pass.Remarks))
                {
                    if (grid.TakeFinished(isEnd: false) is TableBlock finished)
                    {
                        pass.Run.Cancellation.ThrowIfCancellationRequested();
                        yield return finished;
                    }
                }

                grid.Add(stamp, block.Row(row), block.TextRow(row));
            }

            block.Release();
            if (plan.IsLive)
            {
                grid.EndBlock();
                while (grid.TakeFinished(isEnd: false) is TableBlock ready)
                {
                    yield return ready;
                }
            }
        }

        if (plan.IsPolled)
        {
            // One more row keeps the readings of the devices that were polled last.
            grid.ExtendTowards(grid.Latest with { Ticks = grid.Latest.Ticks + plan.Interval.Ticks }, pass.Remarks);
        }

        grid.Finish(pass.Remarks);
        while (grid.TakeFinished(isEnd: true) is TableBlock rest)
        {
            yield return rest;
        }

        ReportUnused(repeated, late, pass.Remarks);
    }

    /// <summary>For each tag, the most ticks that a sample stands for.</summary>
    public long[] Gaps() => Array.ConvertAll(plan.Spacings, LongestGap);

    private static void RequireClockChange(Stamp latest, Stamp stamp)
    {
        if (latest.Ticks - stamp.Ticks > TimeSpan.TicksPerHour)
        {
            throw new InputException(
                $"The rows go back from {latest} to {stamp}, so they fit no grid. Sort them by time.");
        }
    }

    private static void ReportUnused(long repeated, long late, Remarks remarks)
    {
        if (repeated > 0)
        {
            remarks.Warn($"The grid has one row for each time, so {Wording.Count(repeated, "row")} "
                + "replaced an earlier one of the same time.");
        }

        if (late > 0)
        {
            remarks.Warn($"The grid could not use {Wording.Count(late, "row")} that went back in time, "
                + "as at the end of daylight saving.");
        }
    }

    private Stamp StartOfRound(Stamp stamp)
    {
        long since = plan.IsPolled ? stamp.LocalTicks % plan.Interval.Ticks : 0;
        return since <= PollingShare * plan.Interval.Ticks ? stamp with { Ticks = stamp.Ticks - since } : stamp;
    }

    private Grid CreateGrid()
    {
        long[] gaps = Gaps();
        return options.Resampling == Resampling.Mean
            ? new MeanGrid(Schema, plan.Interval.Ticks, gaps, plan.Spacings)
            : new SpotGrid(Schema, plan.Interval.Ticks, gaps, options.Resampling == Resampling.Interpolate);
    }

    /// <summary>A mean's gap does not grow with the step, or one reading would fill the shifts of an outage.</summary>
    private long LongestGap(long spacing)
    {
        bool ignoresStep = options.Resampling == Resampling.Mean && spacing > 0;
        return options.MaxGap?.Ticks
            ?? (GapInSpacings * (ignoresStep ? spacing : Math.Max(spacing, plan.Interval.Ticks)));
    }
}
