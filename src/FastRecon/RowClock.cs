namespace FastRecon;

/// <summary>A row of a stream, counted from 0, and its time.</summary>
internal readonly record struct Moment(long Row, DateTime Time);

/// <summary>The times of the rows of one call and of those just before it, so that an onset can be dated.</summary>
internal readonly ref struct RowClock(long firstRow, ReadOnlySpan<DateTime> times, ReadOnlySpan<DateTime> earlier)
{
    /// <summary>How far back an onset may be put.</summary>
    public const int Memory = 4096;

    // Row r is at r % Memory.
    private readonly ReadOnlySpan<DateTime> _earlier = earlier;

    /// <summary>The first row of the call.</summary>
    public long FirstRow { get; } = firstRow;

    /// <summary>The times of the call's rows, or nothing.</summary>
    public ReadOnlySpan<DateTime> Times { get; } = times;

    /// <summary>A row of this call, or one of the last <see cref="Memory"/> before it.</summary>
    public Moment this[long row] => new(
        row, row < FirstRow ? _earlier[(int)(row % Memory)] : Times.IsEmpty ? default : Times[(int)(row - FirstRow)]);

    /// <summary>An onset as seen from a later row. Its limit does not depend on where the calls were cut.</summary>
    public Moment Onset(long row, long seenFrom) => this[Math.Max(Math.Max(row, 0), seenFrom - Memory + 1)];
}
