using System.Diagnostics;
using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.Cli.State;

/// <summary>
/// This run as a part of a longer series. A command opens the data, resumes its stream, hands over whatever else it
/// remembers, and saves last of all. Without a state file the run is the whole series, and little of this does
/// anything.
/// </summary>
internal sealed class Continuation : IDisposable
{
    // No time zone is so far ahead of this clock.
    private const int DaysAhead = 2;
    // A live run waits so many times as long as a save took before it saves again.
    private const int RestsForEachSave = 10;
    private readonly Invocation _call;
    private readonly StateStore? _store;
    private readonly Queue<BinaryReader> _earlier;
    private readonly List<Action<BinaryWriter>> _sections = [];
    private readonly Bookmark _bookmark = new();
    private readonly Carry _carry;
    private bool _wasEnded, _isWhole;
    private long _nextSave;

    public Continuation(Invocation call, StateStore? store, bool ends)
    {
        _call = call;
        _store = store;
        _earlier = store?.Read() ?? [];
        _carry = new() { EndsSeries = ends };
        Ends = ends;
        IsResumed = _earlier.Count > 0;
        Keep(state => state.Write(_wasEnded || (Ends && _isWhole)), state => _wasEnded = state.ReadBoolean());
        Keep(_carry.Save, _carry.Restore);
        Keep(_bookmark, Outputs);
    }

    /// <summary>Whether the series ends with this run.</summary>
    public bool Ends { get; }

    public bool IsResumed { get; }

    public LiveOutputs Outputs { get; } = new();

    /// <summary>
    /// Whether the run has had nothing to add. It may be the repeat of one that was killed just after it saved its
    /// state, so it must not replace that run's outputs.
    /// </summary>
    public bool IsIdle => IsResumed && _bookmark.Taken == 0 && (!Ends || _wasEnded);

    /// <param name="data">The options for reading.</param>
    /// <param name="expectedTags">Tags that live long data have a column for, even before their first sample.</param>
    public TableReader OpenData(DataOptions data, IReadOnlyList<string>? expectedTags = null)
    {
        Resumption? earlier = _store is null ? null : new(_carry, _carry.LastSample ?? _bookmark.Last?.Time, IsResumed);
        TableReader reader = data.Open(_call, earlier, expectedTags);
        if (IsResumed && reader.Schema.Key != RowKey.Time)
        {
            _call.Warn(
                $"{reader.Name} has no times, so all its rows count as new, even if an earlier run has seen them.");
        }

        return reader;
    }

    /// <summary>Call it before any output is opened, so that a state that is refused spoils none.</summary>
    public void Resume(RowStream stream) =>
        Keep(state => stream.Save(state.BaseStream), state => stream.Restore(state.BaseStream));

    /// <summary>Restores these from the earlier run, and saves them with this one.</summary>
    public void Keep(params ReadOnlySpan<ISaved> parts)
    {
        foreach (ISaved part in parts)
        {
            Keep(part.Save, part.Restore);
        }
    }

    /// <summary>The blocks without the rows that were seen. A live run's state is saved between them.</summary>
    public IEnumerable<TableBlock> Unseen(IEnumerable<TableBlock> blocks)
    {
        foreach (TableBlock block in _store is null ? blocks : blocks.Select(_bookmark.Unseen).OfType<TableBlock>())
        {
            Require.That(
                !_wasEnded, $"{_store?.Path}: its series was ended by --finish. Delete it to start a new one.");
            yield return block;
            if (_call.IsLive && _store is not null && Outputs.AreReadable && Stopwatch.GetTimestamp() >= _nextSave)
            {
                long start = Stopwatch.GetTimestamp();
                _store.Write(_sections);
                _nextSave = start + ((RestsForEachSave + 1) * (Stopwatch.GetTimestamp() - start));
            }
        }
    }

    /// <summary>Call it when every output is complete.</summary>
    public void Save()
    {
        if (_store is null)
        {
            return;
        }

        _isWhole = true;
        _store.Write(_sections);
        if (_bookmark.Skipped > 0)
        {
            _call.Summary.Note($"Skipped {Wording.Count(_bookmark.Skipped, "row")} that an earlier run has seen.");
        }

        if (_bookmark.Last?.Time?.Ticks > DateTime.UtcNow.AddDays(DaysAhead).Ticks)
        {
            _call.Warn($"The state has reached {_bookmark.Last}, which is in the future, and earlier rows are skipped. "
                + "If that time is wrong, start a new state.");
        }

        string reached = _bookmark.Last is RowName last ? $" at {(last.Time is null ? "row " : "")}{last}" : "";
        _call.Summary.Note($"Saved the state{reached} to {_store.Path}.{(Ends ? " Its series has ended." : "")}");
    }

    public void Dispose() => _store?.Dispose();

    private void Keep(Action<BinaryWriter> save, Action<BinaryReader> restore)
    {
        _sections.Add(save);
        if (!IsResumed)
        {
            return;
        }

        try
        {
            restore(_earlier.TryDequeue(out BinaryReader? section) ? section : throw new EndOfStreamException());
        }
        catch (Exception error) when (error is InputException or EndOfStreamException)
        {
            string cause = error is InputException ? error.Message : StateCodec.Damaged("it ends too soon").Message;
            throw new InputException($"{_store!.Path}: {cause}", error);
        }
    }
}

/// <summary>What reading needs to know of the runs before.</summary>
/// <param name="Carry">The columns and the grid.</param>
/// <param name="After">Where their rows ended. It becomes a query's <c>@from</c>.</param>
/// <param name="MayBeEmpty">Whether there was such a run, so that no new rows are no error.</param>
internal sealed record Resumption(Carry Carry, Stamp? After, bool MayBeEmpty);
