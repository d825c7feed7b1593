using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>A series on a regular grid. It streams: only the grid rows that a later sample could still fill are held back.</summary>
internal sealed class ResampledSeries(IRowSeries source, TimeSpan interval, long[] spacings, TableOptions options) : IRowSeries
{
    private const int GapInSpacings = 10, LongestEmptyStretch = 10_000;
    private readonly long _step = interval.Ticks;

    private readonly long[] _gaps = [.. spacings.Select(spacing => options.MaxGap?.Ticks ?? (GapInSpacings * Math.Max(spacing, interval.Ticks)))];

    public TableSchema Schema => source.Schema;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        Grid grid = new(Schema, _step, _gaps, options.Resampling == Resampling.Interpolate);
        long late = 0, repeated = 0;
        foreach (TableBlock block in source.Read(pass))
        {
            for (int row = 0; row < block.Count; row++)
            {
                Stamp stamp = block.StampAt(row);
                if (stamp.Ticks < grid.Latest.Ticks)
                {
                    late += grid.Latest.Ticks - stamp.Ticks <= TimeSpan.TicksPerHour ? 1
                        : throw new InputException($"The rows go back from {grid.Latest} to {stamp}, so they fit no grid. Sort them by time.");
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

        grid.ExtendTowards(grid.Latest with { Ticks = grid.Latest.Ticks + 1 }, pass.Remarks);
        while (grid.TakeFinished(isEnd: true) is TableBlock rest)
        {
            yield return rest;
        }

        if (repeated > 0)
        {
            pass.Remarks.Warn($"The grid has one row for each time, so {Wording.Count(repeated, "row")} replaced an earlier one of the same time.");
        }

        if (late > 0)
        {
            pass.Remarks.Warn($"The grid could not use {Wording.Count(late, "row")} that went back in time, as at the end of daylight saving.");
        }
    }

    private sealed class Grid(TableSchema schema, long step, long[] gaps, bool interpolates)
    {
        private readonly List<TableBlock> _pending = [];
        private readonly double[] _values = [.. gaps.Select(_ => double.NaN)];
        private readonly long[] _times = new long[gaps.Length];
        private readonly string?[] _texts = new string?[schema.TextCount];
        private readonly long _longestGap = gaps.DefaultIfEmpty().Max();
        private long _next = -1;

        public Stamp Latest { get; private set; } = new(-1);

        /// <summary>Adds the next grid row if it lies before the given time, with the values held from earlier samples.</summary>
        public bool ExtendTowards(Stamp stamp, Remarks remarks)
        {
            if (_next < 0 || (_next - Latest.Ticks > _longestGap && (stamp.Ticks - _next) / step > LongestEmptyStretch))
            {
                if (_next >= 0)
                {
                    remarks.Note($"The grid skips from {Latest} to {stamp}, where there are no samples.");
                }

                // Grid times are round on the plant's clock.
                _next = stamp.Ticks + ((step - (stamp.LocalTicks % step)) % step);
            }

            if (_next >= stamp.Ticks || Latest.Ticks < 0)
            {
                return false;
            }

            if (_pending is not [.., { IsFull: false }])
            {
                _pending.Add(TableBlock.Empty(schema));
            }

            int row = _pending[^1].Add(Latest with { Ticks = _next });
            Span<double> values = _pending[^1].Row(row);
            for (int tag = 0; tag < values.Length; tag++)
            {
                values[tag] = _next - _times[tag] <= (interpolates ? 0 : gaps[tag]) ? _values[tag] : double.NaN;
            }

            _texts.CopyTo(_pending[^1].TextRow(row));
            _next += step;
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
                    if (interpolates && stamp.Ticks - _times[tag] <= gaps[tag])
                    {
                        Interpolate(tag, stamp.Ticks, values[tag]);
                    }

                    (_times[tag], _values[tag]) = (stamp.Ticks, values[tag]);
                }
            }
        }

        public TableBlock? TakeFinished(bool isEnd)
        {
            if (_pending is not [TableBlock oldest, ..] || !(isEnd || (oldest.IsFull && (!interpolates || _next - oldest.Times[^1].Ticks > _longestGap))))
            {
                return null;
            }

            _pending.RemoveAt(0);
            return oldest;
        }

        /// <summary>Fills the grid rows since the tag's last sample. A bad sample at either end leaves them missing.</summary>
        private void Interpolate(int tag, long ticks, double value)
        {
            for (int i = _pending.Count - 1; i >= 0; i--)
            {
                TableBlock block = _pending[i];
                for (int row = block.Count - 1; row >= 0; row--)
                {
                    long since = block.Times[row].Ticks - _times[tag];
                    if (since <= 0)
                    {
                        return;
                    }

                    block.Row(row)[tag] = _values[tag] + ((value - _values[tag]) * since / (ticks - _times[tag]));
                }
            }
        }
    }
}
