using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>A series on a regular grid. Only the grid rows that a later sample could still fill are held.</summary>
internal sealed class ResampledSeries(IRowSeries source, TimeSpan interval, long[] spacings, TableOptions options)
    : IRowSeries
{
    private const int GapInSpacings = 10;

    public TableSchema Schema => source.Schema;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        Grid grid = CreateGrid();
        long late = 0, repeated = 0;
        foreach (TableBlock block in source.Read(pass))
        {
            for (int row = 0; row < block.Count; row++)
            {
                Stamp stamp = block.StampAt(row);
                if (stamp.Ticks < grid.Latest.Ticks)
                {
                    RequireClockChange(grid.Latest, stamp);
                    late++;
                    continue;
                }

                repeated += stamp.Ticks == grid.Latest.Ticks ? 1 : 0;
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
        }

        grid.Finish(pass.Remarks);
        while (grid.TakeFinished(isEnd: true) is TableBlock rest)
        {
            yield return rest;
        }

        ReportUnused(repeated, late, pass.Remarks);
    }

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

    private Grid CreateGrid()
    {
        long[] gaps = Array.ConvertAll(spacings, LongestGap);
        return options.Resampling == Resampling.Mean
            ? new MeanGrid(Schema, interval.Ticks, gaps, spacings)
            : new SpotGrid(Schema, interval.Ticks, gaps, options.Resampling == Resampling.Interpolate);
    }

    /// <summary>A mean's gap does not grow with the step, or one reading would fill the shifts of an outage.</summary>
    private long LongestGap(long spacing)
    {
        bool ignoresStep = options.Resampling == Resampling.Mean && spacing > 0;
        return options.MaxGap?.Ticks ?? (GapInSpacings * (ignoresStep ? spacing : Math.Max(spacing, interval.Ticks)));
    }
}
