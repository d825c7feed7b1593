using System.Globalization;

namespace FastRecon.Cli.Report;

/// <summary>What is kept of some values. The extremes are why a spike of one row survives any reduction.</summary>
internal readonly record struct Extent(double Min, double Max, double Sum, long Count)
{
    public double Mean => Sum / Count;

    /// <summary>The value farthest from zero.</summary>
    public double Peak => Count == 0 ? double.NaN : -Min > Max ? Min : Max;

    public Extent With(double value) => With(new Extent(value, value, value, 1));

    public Extent With(Extent other) => Count == 0 ? other : other.Count == 0 ? this
        : new(double.MinNative(Min, other.Min), double.MaxNative(Max, other.Max), Sum + other.Sum, Count + other.Count);
}

/// <summary>One series to plot. <paramref name="High"/> is null while each bucket is a single row.</summary>
internal sealed record Trace(double[] Low, double[]? High);

/// <summary>
/// Several series, each reduced to an <see cref="Extent"/> for each bucket of a <see cref="RowAxis"/>.
/// </summary>
internal sealed class Envelope(RowAxis axis, int channels)
{
    private const int UsualDigits = 6, MostDigits = 15;
    private readonly Extent[] _cells = new Extent[axis.Capacity * channels];

    /// <summary>Adds a value to the axis's current row. One that is not finite counts as missing.</summary>
    public void Add(int channel, double value)
    {
        if (double.IsFinite(value))
        {
            ref Extent cell = ref _cells[(axis.Current * channels) + channel];
            cell = cell.With(value);
        }
    }

    /// <summary>Adds a value for every channel.</summary>
    public void Add(ReadOnlySpan<double> row)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            Add(channel, row[channel]);
        }
    }

    /// <summary>Merges each pair of buckets, which frees the later half.</summary>
    public void Halve()
    {
        for (int bucket = 0; bucket < axis.Capacity / 2; bucket++)
        {
            for (int channel = 0, pair = 2 * bucket * channels; channel < channels; channel++)
            {
                _cells[(bucket * channels) + channel] = _cells[pair + channel].With(_cells[pair + channels + channel]);
            }
        }

        _cells.AsSpan(_cells.Length / 2).Clear();
    }

    public IEnumerable<Extent> Buckets(int channel) =>
        Enumerable.Range(0, axis.Count).Select(bucket => _cells[(bucket * channels) + channel]);

    public Extent Whole(int channel) =>
        Buckets(channel).Aggregate(default(Extent), (whole, bucket) => whole.With(bucket));

    /// <summary>
    /// For each bucket, the percentage of its rows that had a value: at least 1 if any had, and negative if their mean
    /// is.
    /// </summary>
    public int[] Shares(int channel) =>
        [.. Buckets(channel).Select(
            (bucket, i) => (bucket.Sum < 0 ? -1 : 1) * (int)Math.Ceiling(100.0 * bucket.Count / axis.RowsIn(i)))];

    public Trace Trace(int channel)
    {
        // A totaliser moves little beside its size, and needs more digits to show it.
        Extent whole = Whole(channel);
        double extraDigits = whole.Max > whole.Min ? Math.Log10(Math.Abs(whole.Peak) / (whole.Max - whole.Min)) : 0;
        string format = $"G{(int)Math.Clamp(UsualDigits + extraDigits, UsualDigits, MostDigits)}";
        return new(Rounded(bucket => bucket.Min), axis.RowsEach == 1 ? null : Rounded(bucket => bucket.Max));

        double[] Rounded(Func<Extent, double> pick) =>
        [
            .. Buckets(channel).Select(bucket =>
                bucket.Count == 0 ? double.NaN : double.Parse(
                    pick(bucket).ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)),
        ];
    }
}
