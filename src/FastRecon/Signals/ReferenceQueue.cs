using System.Runtime.InteropServices;

namespace FastRecon.Signals;

/// <summary>
/// A reference value, when it was sampled, and what the sensor read then: NaN if it gave nothing to compare.
/// </summary>
internal record struct Sample(long Clock, double Value, double Reading = double.NaN);

/// <summary>
/// Holds reference values until they are known, and pairs each with the reading nearest to its own time. Clocks are
/// ticks when the series has times, and rows when it has none.
/// </summary>
internal sealed class ReferenceQueue(long delay)
{
    // A reference that is handed in later than this many rows after its time finds no reading.
    private const int RowsKept = 4096;
    private readonly List<Sample> _samples = [];
    private readonly Sample[] _rows = new Sample[RowsKept];
    private long _count, _lastUsed = long.MinValue;

    // The samples before the first were used, and those before the second have been paired.
    private int _used, _paired;

    /// <summary>
    /// A later value for the same time replaces the earlier. One that is no newer than the last used is ignored.
    /// </summary>
    public void Add(long clock, double value)
    {
        if (!double.IsFinite(value) || clock <= _lastUsed)
        {
            return;
        }

        int at = _samples.Count;
        while (at > _used && _samples[at - 1].Clock > clock)
        {
            at--;
        }

        if (at > _used && _samples[at - 1].Clock == clock)
        {
            _samples[at - 1] = _samples[at - 1] with { Value = value };
            return;
        }

        _samples.Insert(at, new(clock, value, at < _paired ? Nearest(clock) : double.NaN));
        _paired += at < _paired ? 1 : 0;
    }

    /// <summary>Notes a row, with the reading that a reference of its time is to be compared with.</summary>
    public void Pair(long clock, double reading)
    {
        _rows[_count++ % RowsKept] = new(clock, reading);
        for (; _paired < _samples.Count && _samples[_paired].Clock <= clock; _paired++)
        {
            CollectionsMarshal.AsSpan(_samples)[_paired].Reading = Nearest(_samples[_paired].Clock);
        }
    }

    /// <summary>The next value that is known by now.</summary>
    public bool TryTake(long clock, out Sample sample)
    {
        if (_used == _paired || _samples[_used].Clock > clock - delay)
        {
            sample = default;
            return false;
        }

        sample = _samples[_used++];
        _lastUsed = sample.Clock;
        if (2 * _used >= _samples.Count)
        {
            _samples.RemoveRange(0, _used);
            _paired -= _used;
            _used = 0;
        }

        return true;
    }

    public void Transfer(StateCodec codec)
    {
        codec.List(_samples);
        codec.Value(ref _count);
        codec.Values(_rows.AsSpan(0, (int)Math.Clamp(_count, 0, RowsKept)));
        codec.Value(ref _lastUsed);
        codec.Value(ref _used);
        codec.Value(ref _paired);
    }

    /// <summary>
    /// The reading of the nearest row, unless the time falls in a gap: further off than the rows before were apart.
    /// </summary>
    private double Nearest(long clock)
    {
        long first = Math.Max(0, _count - RowsKept), after = _count - 1;
        while (after > first && Row(after - 1).Clock >= clock)
        {
            after--;
        }

        long before = Math.Max(first, after - 1), earlier = Math.Max(first, before - 1);
        Sample nearest = Row(clock - Row(before).Clock < Row(after).Clock - clock ? before : after);
        long step = earlier < before ? Row(before).Clock - Row(earlier).Clock : Row(after).Clock - Row(before).Clock;
        return Math.Abs(nearest.Clock - clock) <= step ? nearest.Value : double.NaN;
    }

    private Sample Row(long row) => _rows[row % RowsKept];
}
