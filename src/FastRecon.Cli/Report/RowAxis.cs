using System.Numerics;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Report;

/// <summary>
/// Deals rows into a fixed number of buckets. When all are full, neighbours merge, so the number of rows need not be
/// known.
/// </summary>
internal sealed class RowAxis
{
    private const int MostCells = 1 << 21, FewestBuckets = 128, MostBuckets = 2048, LongestLabel = 40;
    private readonly List<Envelope> _envelopes = [];
    private readonly RowName[] _firsts, _lasts;
    private bool _timesRise = true;

    /// <param name="channels">About how many series will be followed. Very many get fewer buckets each.</param>
    public RowAxis(int channels)
    {
        Capacity =
            Math.Clamp(1 << BitOperations.Log2((uint)(MostCells / Math.Max(1, channels))), FewestBuckets, MostBuckets);
        _firsts = new RowName[Capacity];
        _lasts = new RowName[Capacity];
    }

    public int Capacity { get; }

    /// <summary>The buckets in use.</summary>
    public int Count { get; private set; }

    public int Current => Count - 1;

    public long Rows { get; private set; }

    public long RowsEach { get; private set; } = 1;

    public RowName Last => _lasts[Math.Max(0, Current)];

    private bool IsTimed => _timesRise && _firsts[0].Time is not null;

    /// <summary>A row's time, label or number, short enough for a table.</summary>
    public static string Name(RowName row) =>
        row.Time is null ? Excerpt.Text(row.ToString(), LongestLabel) : row.ToString().Replace('T', ' ');

    public long RowsIn(int bucket) => Math.Min(RowsEach, Rows - (bucket * RowsEach));

    public Envelope Follow(int channels)
    {
        _envelopes.Add(new(this, channels));
        return _envelopes[^1];
    }

    /// <summary>Starts the next row.</summary>
    public void Advance(RowName row)
    {
        _timesRise &= Rows == 0 || !(row.Time?.Ticks < Last.Time?.Ticks);
        if (Rows == Count * RowsEach)
        {
            if (Count == Capacity)
            {
                Halve();
            }

            _firsts[Count++] = row;
        }

        _lasts[Current] = row;
        Rows++;
    }

    /// <summary>
    /// Where a row is plotted: its number, or seconds since 1970 on the first row's clock, which never turns back as
    /// summer time does.
    /// </summary>
    public double Position(RowName row) => IsTimed && _firsts[0].Time is Stamp first && row.Time is Stamp time
        ? (time.Ticks + (first.LocalTicks - first.Ticks) - DateTime.UnixEpoch.Ticks) / (double)TimeSpan.TicksPerSecond
        : row.Number;

    public object Period(RowName start, RowName end) => new
    {
        Start = Name(start),
        End = Name(end),
        From = Position(start),
        To = Position(end),
        Rows = end.Number - start.Number + 1,
    };

    public object Describe() => new
    {
        Rows,
        RowsEach,
        IsTimed,
        IsNumbered = _firsts[0] is { Time: null, Label: null },
        OffsetMinutes = IsTimed && _firsts[0].Time is { HasOffset: true } first ? first.Offset : (int?)null,
        First = Name(_firsts[0]),
        Last = Name(Last),
        Starts = _firsts.Take(Count).Select(Position),
        Ends = _lasts.Take(Count).Select(Position),
        Labels = IsTimed || _firsts[0] is { Time: null, Label: null } ? null : _firsts.Take(Count).Select(Name),
    };

    private void Halve()
    {
        (Count, RowsEach) = (Capacity / 2, RowsEach * 2);
        for (int bucket = 0; bucket < Count; bucket++)
        {
            _firsts[bucket] = _firsts[2 * bucket];
            _lasts[bucket] = _lasts[(2 * bucket) + 1];
        }

        _envelopes.ForEach(envelope => envelope.Halve());
    }
}
