using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace FastRecon.Signals;

/// <summary>
/// A <see cref="WindowFilter"/> as a stream. With a centred window the last rows wait for those after them. It judges
/// nothing: every row is <see cref="RowStatus.Ok"/>, and there are no events.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is a stream of rows, as the manual calls it.")]
public sealed class FilterStream : RowStream
{
    private readonly WindowFilter _filter;
    private double[] _filtered = [];

    /// <summary>Starts a series of these tags.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public FilterStream(IReadOnlyList<string> tags, FilterOptions? options = null)
    {
        options ??= new();
        Tags = [.. tags];
        _filter = new(tags.Count, options);
        string choices = string.Create(
            CultureInfo.InvariantCulture,
            $"{options.Method} {options.Window} {options.Causal} {options.Trim} {options.UpperTrim} "
            + $"{options.Threshold} {options.FillGaps}");
        Fingerprint = StateCodec.Hash(string.Join('\n', ["filter", choices, .. tags]));
    }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Tags { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Columns => Tags;

    /// <inheritdoc/>
    public override IReadOnlyList<string> Suspects => [];

    private protected override ulong Fingerprint { get; }

    /// <summary>How many readings of a tag have been given another value since the start of the series.</summary>
    public long Changed(int tag) => _filter.Changed(tag);

    private protected override void Take(
        ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run) =>
        Give(_filter.Push(rows, Room(rows.Length), run), results);

    private protected override void Flush(RowClock clock, StreamResults results, RunOptions run) =>
        Give(_filter.Flush(Room((int)Math.Min(Rows, _filter.Delay) * Tags.Count), run), results);

    private protected override IEnumerable<SensorEvent> Unfinished() => [];

    private protected override void Transfer(StateCodec codec) => _filter.Transfer(codec);

    private Span<double> Room(int length) =>
        (_filtered.Length < length ? _filtered = new double[length] : _filtered).AsSpan(0, length);

    private void Give(int rows, StreamResults results)
    {
        results.Reserve(rows);
        _filtered.AsSpan(0, rows * Tags.Count).CopyTo(results.Cells);
        for (int row = 0; row < rows; row++)
        {
            results.Findings.Set(row, RowStatus.Ok, double.NaN);
        }
    }
}
