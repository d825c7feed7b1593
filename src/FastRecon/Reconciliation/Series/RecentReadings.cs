using System.Globalization;

namespace FastRecon.Reconciliation.Series;

/// <summary>The latest rows as they were read, which tell whether the stated sigmas are right.</summary>
internal sealed class RecentReadings
{
    // Nearer to 1 than this, the stated sigmas change few verdicts.
    private const double TooSmall = 1.5, TooLarge = 0.5;
    private readonly Plant _plant;
    private readonly double[] _rows;
    private readonly DateTime[] _times;
    private long _count;
    private bool _hasTimes;

    public RecentReadings(Plant plant)
    {
        _plant = plant;
        _times = new DateTime[RowsKept(plant.Count)];
        _rows = new double[_times.Length * plant.Count];
    }

    /// <summary>
    /// Six weeks of hours, or fewer in a large plant, so that a saved state stays within a few megabytes.
    /// </summary>
    public static int RowsKept(int width) => Math.Clamp((1 << 18) / width, 128, 1024);

    public void Add(Moment now, ReadOnlySpan<double> readings, ReadOnlySpan<int> suspects)
    {
        int n = _plant.Count, at = (int)(_count++ % _times.Length);
        Span<double> row = _rows.AsSpan(at * n, n);
        Span<double> before = _rows.AsSpan((at + _times.Length - 1) % _times.Length * n, n);
        readings.CopyTo(row);
        foreach (int j in _count > 1 ? suspects : [])
        {
            // A stuck meter's error follows the process, and would pass for noise.
            if (j < n && (row[j] == before[j] || double.IsNaN(before[j])))
            {
                row[j] = double.NaN;
            }
        }

        // A stock gathers what leaks, so that no part of the row is as it would be.
        if (_plant.MaxLag > 0 && suspects is [.., int last] && last >= n)
        {
            row.Fill(double.NaN);
        }

        _times[at] = now.Time;
        _hasTimes |= now.Time != default;
    }

    public SigmaEstimates? EstimateSigmas() =>
        SigmaEstimates.From(_plant, InOrder(_rows, _plant.Count), _hasTimes ? InOrder(_times, 1) : []);

    public string? Notice()
    {
        DateTime[] times = _hasTimes ? InOrder(_times, 1) : [];
        SigmaEstimates? found = SigmaEstimates.From(_plant, InOrder(_rows, _plant.Count), times, rounds: 0, run: null);
        return found switch
        {
            { Factor: > TooSmall, HasHeavyTails: false } => string.Create(
                CultureInfo.InvariantCulture,
                $"{SigmaEstimates.NoticeOpening} small, by a factor of about {found.Factor:0.0}, "
                + $"so sound meters get blamed."),
            { Factor: < TooLarge } => string.Create(
                CultureInfo.InvariantCulture,
                $"{SigmaEstimates.NoticeOpening} large for the noise, by a factor of about {1 / found.Factor:0.0}. "
                + $"Unless they allow for lasting errors, small faults are missed."),
            _ => null,
        };
    }

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _count);
        codec.Value(ref _hasTimes);
        int rows = (int)Math.Clamp(_count, 0, _times.Length);
        codec.Values(_times.AsSpan(0, rows));
        codec.Values(_rows.AsSpan(0, rows * _plant.Count));
    }

    private T[] InOrder<T>(T[] ring, int width)
    {
        int cut = (int)(_count % _times.Length) * width;
        return _count < _times.Length ? ring[..cut] : [.. ring.AsSpan(cut), .. ring.AsSpan(0, cut)];
    }
}
