using System.Globalization;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Finds the longest run of rows in which no reading changes. A stopped feed is consistent, so no model sees it.
/// </summary>
internal sealed class FrozenFeed(int tags)
{
    public const int LeastRows = 10;

    private readonly double[] _last = [.. Enumerable.Repeat(double.NaN, tags)];
    private Run _current, _longest;

    public static bool Repeats(ReadOnlySpan<double> row, ReadOnlySpan<double> before) =>
        row[0].Equals(before[0]) && row.SequenceEqual(before) && row.ContainsAnyExcept(double.NaN);

    /// <summary>The longest run is left out, so that a restored stream tells only of its own.</summary>
    public void Transfer(StateCodec codec)
    {
        codec.Values<double>(_last);
        codec.Value(ref _current);
    }

    public void Add(ReadOnlySpan<double> rows, in Slab slab)
    {
        ReadOnlySpan<double> before = _last;
        for (int i = 0; i < slab.Count; i++)
        {
            ReadOnlySpan<double> row = rows.Slice(i * tags, tags);
            _current = Repeats(row, before)
                ? new(_current.Rows > 0 ? _current.Start : slab[i], _current.Rows + 1)
                : default;
            _longest = _current.Rows > _longest.Rows ? _current : _longest;
            before = row;
        }

        before.CopyTo(_last);
    }

    public string? Notice()
    {
        (long row, DateTime time) = _longest.Start;
        string start = time == default
            ? $"row {row + 1}"
            : time.ToString("yyyy-MM-ddTHH:mm:ssK", CultureInfo.InvariantCulture);
        return _longest.Rows < LeastRows ? null
            : FormattableString.Invariant(
                $"No reading changes for {_longest.Rows:N0} rows from {start}. A frozen feed can pass as ok.");
    }

    private readonly record struct Run(Moment Start, long Rows);
}
