namespace FastRecon;

/// <summary>Remembers the last rows of a series, so that a batch can be given the rows that came before it.</summary>
internal sealed class RecentRows(int columns, int kept)
{
    private double[] _values = [];
    private DateTime[] _times = [];
    private int _rows;

    /// <summary>Replaces a batch by a copy that starts with the remembered rows, and returns their number.</summary>
    public int Prepend(ref ReadOnlySpan<double> rows, ref ReadOnlySpan<DateTime> times)
    {
        int count = Require.Rows(rows, columns), context = Math.Min(kept, _rows);
        Require.EmptyOrLength(times, count);
        if (kept == 0)
        {
            return 0;
        }

        rows = Join(ref _values, columns, context, count, rows);
        ReadOnlySpan<DateTime> joinedTimes = Join(ref _times, 1, context, count, times);
        times = times.IsEmpty ? default : joinedTimes;
        _rows = context + count;
        return context;
    }

    private ReadOnlySpan<T> Join<T>(ref T[] buffer, int width, int context, int count, ReadOnlySpan<T> batch)
    {
        T[] joined = buffer.Length < (context + count) * width ? new T[(kept + count) * width] : buffer;
        buffer.AsSpan((_rows - context) * width, context * width).CopyTo(joined);
        batch.CopyTo(joined.AsSpan(context * width));
        return (buffer = joined).AsSpan(0, (context + count) * width);
    }
}
