using System.Diagnostics.CodeAnalysis;

namespace FastRecon;

/// <summary>
/// Judges one series in order, with memory. Rows and their times go in; findings, values and finished events come out.
/// The answers do not depend on how the rows are batched, or on where the stream was saved and restored. It serves one
/// thread at a time.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is a stream of rows, as the manual calls it.")]
public abstract class RowStream
{
    private readonly DateTime[] _recentTimes = new DateTime[RowClock.Memory];
    private readonly StateCodec _codec = new();
    private long _rowsIn, _rowsOut;
    private bool _hasTimes, _isFinished;

    private protected RowStream()
    {
    }

    /// <summary>The columns of a row that goes in.</summary>
    public abstract IReadOnlyList<string> Tags { get; }

    /// <summary>The columns of the values that come out.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>What findings and events may blame. They give positions in this list.</summary>
    public abstract IReadOnlyList<string> Suspects { get; }

    /// <summary>The parts of the plant that are judged apart, if it has any.</summary>
    public virtual IReadOnlyList<string> Units => [];

    /// <summary>The number of rows taken so far.</summary>
    public long Rows => _rowsIn;

    /// <summary>The time of the last row taken, if it had one.</summary>
    public DateTime? LastTime => _hasTimes && _rowsIn > 0 ? Clock(default)[_rowsIn - 1].Time : null;

    /// <summary>Tells one model, plant or set of options from another, so that a state goes only to its own.</summary>
    private protected abstract ulong Fingerprint { get; }

    /// <summary>Judges the next rows. A cancelled call leaves the stream as it was before.</summary>
    /// <param name="rows">Rows of <see cref="Tags"/>, row-major, with NaN for a missing value.</param>
    /// <param name="results">Receives the results.</param>
    /// <param name="times">Each row's time. Give them with every call or with none.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public void Judge(
        ReadOnlySpan<double> rows,
        StreamResults results,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null)
    {
        int count = Require.Rows(rows, Tags.Count);
        Require.EmptyOrLength(times, count);
        if (Refusal(count, hasTimes: !times.IsEmpty) is string cause)
        {
            throw _isFinished ? new InvalidOperationException(cause) : new ArgumentException(cause, nameof(times));
        }

        if (rows.Overlaps(results.Values))
        {
            throw new ArgumentException("The rows are the results' own values.", nameof(rows));
        }

        Advance(rows, results, times, isLast: false, run ?? RunOptions.Default);
    }

    /// <summary>Ends the series: gives the rows that were held back, and the events that are still open.</summary>
    public void Finish(StreamResults results, RunOptions? run = null)
    {
        if (_isFinished)
        {
            results.Begin(_rowsOut, Columns.Count);
            return;
        }

        Advance([], results, [], isLast: true, run ?? RunOptions.Default);
        foreach (SensorEvent open in OpenEvents())
        {
            results.Add(open);
        }

        _isFinished = true;
    }

    /// <summary>The events that have begun and have not come out yet, in the order of their starts.</summary>
    public IReadOnlyList<SensorEvent> OpenEvents() =>
        _isFinished ? [] : [.. Unfinished().OrderBy(open => open.FirstRow).ThenBy(open => open.Suspect)];

    /// <summary>What a person should know about the run as a whole, in sentences.</summary>
    public virtual IReadOnlyList<string> Notices() => [];

    /// <summary>Writes everything that the stream remembers.</summary>
    public void Save(Stream state)
    {
        Remember();
        StateFile.Write(state, Fingerprint, _codec.Written.Span);
    }

    /// <summary>Goes on from a state that a stream of the same model, plant and options saved.</summary>
    /// <exception cref="InputException">The state is damaged or another's. The stream stays as it was.</exception>
    public void Restore(Stream state)
    {
        ReadOnlyMemory<byte> saved = StateFile.Read(state, Fingerprint);
        Remember();
        try
        {
            Recall(saved);
        }
        catch (InputException)
        {
            Recall(_codec.Written);
            throw;
        }

        Resume();
    }

    /// <summary>Why so many rows cannot come next, or null if they can.</summary>
    internal string? Refusal(int rows, bool hasTimes) =>
        _isFinished ? "The series was finished."
        : rows > 0 && _rowsIn > 0 && hasTimes != _hasTimes ? "Give times with every call or with none."
        : null;

    /// <summary>Takes rows, and fills the results after <see cref="StreamResults.Reserve"/>.</summary>
    private protected abstract void Take(
        ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run);

    /// <summary>Gives out the rows that were held back. Only a method that looks ahead has any.</summary>
    private protected virtual void Flush(RowClock clock, StreamResults results, RunOptions run)
    {
    }

    /// <summary>A restored stream starts a new run, which its notices are to be about.</summary>
    private protected virtual void Resume()
    {
    }

    /// <summary>The events that have not come out, as they stand, in any order.</summary>
    private protected abstract IEnumerable<SensorEvent> Unfinished();

    /// <summary>Passes every field that changes to the codec, which saves or restores it.</summary>
    private protected abstract void Transfer(StateCodec codec);

    private void Advance(
        ReadOnlySpan<double> rows, StreamResults results, ReadOnlySpan<DateTime> times, bool isLast, RunOptions run)
    {
        run.Cancellation.ThrowIfCancellationRequested();
        results.Begin(_rowsOut, Columns.Count);

        // Only the caller's token or callback can stop a call halfway.
        bool mayStop = run.Cancellation.CanBeCanceled || run.Progress is not null;
        if (mayStop)
        {
            Remember();
        }

        try
        {
            if (isLast)
            {
                Flush(Clock(times), results, run);
            }
            else if (!rows.IsEmpty)
            {
                Take(rows, Clock(times), results, run);
            }
        }
        catch when (mayStop)
        {
            Recall(_codec.Written);
            results.Begin(_rowsOut, Columns.Count);
            throw;
        }

        for (int i = Math.Max(0, times.Length - RowClock.Memory); i < times.Length; i++)
        {
            _recentTimes[(_rowsIn + i) % RowClock.Memory] = times[i];
        }

        _hasTimes |= !times.IsEmpty;
        _rowsIn += rows.Length / Tags.Count;
        _rowsOut += results.Count;
    }

    private RowClock Clock(ReadOnlySpan<DateTime> times) => new(_rowsIn, times, _recentTimes);

    private void Remember()
    {
        _codec.BeginWriting();
        TransferAll();
    }

    private void Recall(ReadOnlyMemory<byte> state)
    {
        _codec.BeginReading(state);
        TransferAll();
        if (!_codec.IsSpent)
        {
            throw StateCodec.Damaged("it goes on too long");
        }
    }

    private void TransferAll()
    {
        _codec.Value(ref _rowsIn);
        _codec.Value(ref _rowsOut);
        _codec.Value(ref _hasTimes);
        _codec.Value(ref _isFinished);
        _codec.Values<DateTime>(_recentTimes);
        Transfer(_codec);
    }
}
