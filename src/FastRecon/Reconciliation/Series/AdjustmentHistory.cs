namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Each suspect's reading minus its estimate in the latest rows, and each row's weight. The estimates close the
/// balances, so these hold all that the imbalances held, whichever meters were blamed at the time. A missing reading
/// has NaN.
/// </summary>
internal sealed class AdjustmentHistory(int width)
{
    private readonly double[] _errors = new double[RecentReadings.RowsKept(width) * width];
    private readonly double[] _weights = new double[RecentReadings.RowsKept(width)];
    private long _next;

    public long FirstRow => Math.Max(0, _next - _weights.Length);

    public long LastRow => _next - 1;

    public Span<double> this[long row] => _errors.AsSpan((int)(row % _weights.Length) * width, width);

    public double Weight(long row) => _weights[row % _weights.Length];

    /// <summary>Adds a row whose errors are still to be filled. A weight of zero makes it no evidence.</summary>
    public Span<double> Add(double weight)
    {
        _weights[_next % _weights.Length] = weight;
        return this[_next++];
    }

    /// <summary>The weighted sum of the rows from one on, scaled to have the noise of a single row.</summary>
    public double[] Pooled(long from)
    {
        double[] sum = new double[width];
        double squares = 0;
        for (long row = Math.Max(from, FirstRow); row < _next; row++)
        {
            ReadOnlySpan<double> errors = this[row];
            double weight = Weight(row);
            squares += weight * weight;
            for (int j = 0; j < width; j++)
            {
                sum[j] += double.IsNaN(errors[j]) ? 0 : weight * errors[j];
            }
        }

        return Array.ConvertAll(sum, each => squares > 0 ? each / Math.Sqrt(squares) : 0);
    }

    /// <summary>The weighted sum of one row's errors.</summary>
    public double Combine(long row, ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<double> errors = this[row];
        double sum = 0;
        for (int j = 0; j < width; j++)
        {
            sum += double.IsNaN(errors[j]) ? 0 : weights[j] * errors[j];
        }

        return sum;
    }

    /// <summary>Takes out a fault that is over, so that it is no evidence of another.</summary>
    public void Erase(int suspect, long from)
    {
        for (long row = Math.Max(from, FirstRow); row < _next; row++)
        {
            this[row][suspect] = 0;
        }
    }

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _next);
        int rows = (int)Math.Clamp(_next, 0, _weights.Length);
        codec.Values(_weights.AsSpan(0, rows));
        codec.Values(_errors.AsSpan(0, rows * width));
    }
}
