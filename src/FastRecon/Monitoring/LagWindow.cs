namespace FastRecon.Monitoring;

/// <summary>
/// The last rows of a series, which the lags of the next ones reach. Only <see cref="Keep"/> changes them.
/// </summary>
internal sealed class LagWindow(int columns, int mostRows)
{
    private double[] _values = new double[mostRows * columns];
    private DateTime[] _times = new DateTime[mostRows];
    private int _rows;

    public int Rows => _rows;

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _rows);
        codec.Values(_values.AsSpan(0, mostRows * columns));
        codec.Values(_times.AsSpan(0, mostRows));
    }

    /// <summary>The remembered <see cref="Rows"/>, then these.</summary>
    public Series Join(ReadOnlySpan<double> rows, ReadOnlySpan<DateTime> times) => mostRows == 0
        ? new(rows, times)
        : new(Append(ref _values, columns, rows), times.IsEmpty ? [] : Append(ref _times, 1, times));

    /// <summary>Remembers the end of what <see cref="Join"/> gave.</summary>
    public void Keep(Series joined)
    {
        _rows = Math.Min(mostRows, joined.Values.Length / columns);
        joined.Values[^(_rows * columns)..].CopyTo(_values);
        joined.Times[^Math.Min(_rows, joined.Times.Length)..].CopyTo(_times);
    }

    private ReadOnlySpan<T> Append<T>(ref T[] buffer, int width, ReadOnlySpan<T> batch)
    {
        if (buffer.Length < (_rows * width) + batch.Length)
        {
            Array.Resize(ref buffer, (mostRows * width) + batch.Length);
        }

        batch.CopyTo(buffer.AsSpan(_rows * width));
        return buffer.AsSpan(0, (_rows * width) + batch.Length);
    }
}
