using System.Runtime.CompilerServices;
using FastRecon.Kernels;

namespace FastRecon.Signals;

/// <summary>
/// Filters each tag of a series through a moving window. A window holds the readings that exist, so it is shorter at
/// the ends of the series and across gaps; NaN and infinities are missing. The results do not depend on how the rows
/// are batched. A filter remembers its windows, so it serves one series and one thread at a time.
/// </summary>
public sealed class WindowFilter
{
    private const int TileRows = 512, TagsPerCacheLine = 8, ValuesWorthAThread = 4096;
    private readonly TagFilter[] _tags;

    // Rows that have been pushed and have no output yet.
    private int _waiting;

    /// <summary>Creates a filter for rows of so many tags.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public WindowFilter(int tags, FilterOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(tags);
        (options ??= new()).Check();
        _tags = [.. Enumerable.Range(0, tags).Select(_ => new TagFilter(options))];
        Delay = options.Delay;
    }

    /// <summary>How many rows the output of <see cref="Push"/> runs behind its input: 0 for a causal window.</summary>
    public int Delay { get; }

    /// <summary>
    /// How many readings of a tag this filter has given another value, since it was made. Filled gaps do not count.
    /// </summary>
    public long Changed(int tag) => _tags[tag].Changed;

    /// <summary>Filters a whole series, forgetting any rows that were pushed before.</summary>
    /// <param name="rows">Row-major, with NaN for a missing value.</param>
    /// <param name="filtered">Receives as many rows. It may not overlap <paramref name="rows"/>.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public void Apply(ReadOnlySpan<double> rows, Span<double> filtered, RunOptions? run = null)
    {
        Require.Length(filtered, rows.Length);
        Clear();
        int written = Push(rows, filtered, run);
        Flush(filtered[(written * _tags.Length)..], run?.Quiet);
    }

    /// <summary>Takes the next row or rows of the series, and writes those whose windows are now complete.</summary>
    /// <param name="rows">Row-major, with NaN for a missing value.</param>
    /// <param name="filtered">Has room for as many rows, and does not overlap them.</param>
    /// <param name="run">Threads, cancellation and progress. After a cancellation, start again with <see cref="Apply"/>
    /// or a new filter.</param>
    /// <returns>The number of rows written, which is less than the number given until <see cref="Delay"/> rows have
    /// come.</returns>
    public int Push(ReadOnlySpan<double> rows, Span<double> filtered, RunOptions? run = null)
    {
        int count = Require.Rows(rows, _tags.Length), early = Math.Min(count, Delay - _waiting);
        RequireRoom(filtered, count);
        Require.Destination(filtered[..rows.Length], rows.Length, rows, nameof(filtered));
        Run(rows, count, early, filtered, run);
        _waiting += early;
        return count - early;
    }

    /// <summary>Ends the series and writes its last rows. The next row pushed starts a new series.</summary>
    /// <param name="filtered">Has room for <see cref="Delay"/> rows.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    /// <returns>The number of rows written.</returns>
    public int Flush(Span<double> filtered, RunOptions? run = null)
    {
        int count = _waiting;
        RequireRoom(filtered, count);
        Run(rows: [], Delay, Delay - count, filtered, run);
        Clear();
        return count;
    }

    internal void Transfer(StateCodec codec)
    {
        codec.Value(ref _waiting);
        foreach (TagFilter tag in _tags)
        {
            tag.Transfer(codec);
        }
    }

    private void Clear()
    {
        _waiting = 0;
        foreach (TagFilter tag in _tags)
        {
            tag.Clear();
        }
    }

    private void RequireRoom(Span<double> filtered, int rows)
    {
        if (filtered.Length < (long)rows * _tags.Length)
        {
            throw new ArgumentException(
                $"{filtered.Length} values are no room for {rows} rows of {_tags.Length}.", nameof(filtered));
        }
    }

    private void Run(ReadOnlySpan<double> rows, int count, int early, Span<double> filtered, RunOptions? run)
    {
        run ??= RunOptions.Default;

        // Tags share nothing, so grouping them by the thread count changes no result.
        int group = (long)count * _tags.Length < ValuesWorthAThread
            ? _tags.Length
            : Math.Clamp(_tags.Length / run.Threads, 1, TagsPerCacheLine);
        Work work = new(_tags, group, count, early, run.Cancellation) { Rows = rows, Filtered = filtered };
        Workers.For((_tags.Length + group - 1) / group, run, ref work);
    }

    /// <summary>
    /// Pushes <paramref name="count"/> rows, missing ones if there are none. The first <paramref name="early"/>
    /// complete no window.
    /// </summary>
    private readonly ref struct Work(TagFilter[] tags, int group, int count, int early, CancellationToken cancellation)
        : IChunkedWork
    {
        public ReadOnlySpan<double> Rows { get; init; }

        public Span<double> Filtered { get; init; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run(int chunk)
        {
            Span<double> tile = stackalloc double[Math.Min(TileRows, count)];
            for (int first = 0; first < count; first += TileRows)
            {
                cancellation.ThrowIfCancellationRequested();
                Span<double> values = tile[..Math.Min(TileRows, count - first)];
                for (int tag = chunk * group; tag < Math.Min(tags.Length, (chunk + 1) * group); tag++)
                {
                    for (int i = 0; i < values.Length; i++)
                    {
                        values[i] = Rows.IsEmpty ? double.NaN : Rows[((first + i) * tags.Length) + tag];
                    }

                    tags[tag].Run(values);
                    for (int i = Math.Max(0, early - first); i < values.Length; i++)
                    {
                        Filtered[((first + i - early) * tags.Length) + tag] = values[i];
                    }
                }
            }
        }
    }
}
