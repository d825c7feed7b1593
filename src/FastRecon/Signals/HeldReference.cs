namespace FastRecon.Signals;

/// <summary>
/// Holds the last reference until it is stale. Ages are in ticks when the series has times, and in rows when it has
/// none.
/// </summary>
internal sealed class HeldReference(FuzzyOptions options)
{
    private const int IntervalsKept = 8, IntervalsNeeded = 3, IntervalsToStale = 3;
    private readonly long[] _intervals = new long[IntervalsKept];
    private long _rows, _row, _clock, _intervalCount, _usualLife = long.MaxValue;
    private double _value = double.NaN;
    private bool? _timed;

    public void Set(double value, DateTime? time)
    {
        long clock = Clock(time);
        if (!double.IsNaN(_value) && clock > _clock)
        {
            _intervals[_intervalCount++ % IntervalsKept] = clock - _clock;

            // The longest interval, so that a laboratory that rests at weekends or repeats a sample is not cut short.
            _usualLife = _intervalCount < IntervalsNeeded
                ? long.MaxValue
                : long.CreateSaturating((Int128)IntervalsToStale * _intervals.Max());
        }

        _value = value;
        _clock = clock;
        _row = _rows;
    }

    /// <summary>The reference for the next reading, or NaN.</summary>
    public double Next(DateTime? time)
    {
        long age = Clock(time) - _clock, served = _rows++ - _row;
        bool stale = options is { MaxReferenceAge: null, MaxReferenceRows: null }
            ? age > _usualLife
            : age > options.MaxReferenceAge?.Ticks || served >= options.MaxReferenceRows;

        // A negative age is a reference that was not known yet.
        return stale || age < 0 ? double.NaN : _value;
    }

    public void Transfer(StateCodec codec)
    {
        int timed = _timed is bool known ? known ? 1 : 0 : -1;
        codec.Value(ref timed);
        _timed = timed < 0 ? null : timed > 0;
        codec.Values<long>(_intervals);
        codec.Value(ref _rows);
        codec.Value(ref _row);
        codec.Value(ref _clock);
        codec.Value(ref _intervalCount);
        codec.Value(ref _usualLife);
        codec.Value(ref _value);
    }

    private long Clock(DateTime? time)
    {
        if (time is null && options.MaxReferenceAge is not null)
        {
            throw new InputException(
                "The age of a reference cannot be told without times. Limit its life in rows instead.");
        }

        return (_timed ??= time.HasValue) == time.HasValue
            ? time?.Ticks ?? _rows
            : throw new ArgumentException("Give a time with every reading and reference, or with none.", nameof(time));
    }
}
