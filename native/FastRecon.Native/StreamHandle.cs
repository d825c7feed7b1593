using System.Text.Json.Nodes;
using FastRecon.Signals;

namespace FastRecon.Native;

/// <summary>A stream, with the results of its last call for C to copy.</summary>
/// <param name="stream">The stream.</param>
/// <param name="engine">Its model or plant, if it has one.</param>
/// <param name="notes">What a person should know before the first row.</param>
internal sealed unsafe class StreamHandle(RowStream stream, EngineHandle? engine, IReadOnlyList<string> notes)
    : RowHandle(engine?.Names ?? stream.Tags, engine?.Tags ?? stream.Tags, notes)
{
    private readonly PinnedStrings _columns = new(stream.Columns);
    private readonly PinnedStrings _suspects = new(stream.Suspects);
    private readonly PinnedStrings _units = new(stream.Units);
    private readonly StreamResults _results = new();
    private readonly Lock _gate = new();
    private Worklist _worklist = new();
    private long _earlierRows;

    /// <summary>A second thread waits for the first, where it would otherwise corrupt the stream.</summary>
    public static void Use(nint pointer, Action<StreamHandle> work)
    {
        StreamHandle handle = Find<StreamHandle>(pointer, "stream");
        lock (handle._gate)
        {
            work(handle);
        }
    }

    public override int[] Match(string[] offered) => engine?.Match(offered) ?? base.Match(offered);

    public void Describe(ref CStreamNames names) => names = new()
    {
        Size = names.Size,
        ColumnCount = _columns.Count,
        Columns = _columns.Pointer,
        SuspectCount = _suspects.Count,
        Suspects = _suspects.Pointer,
        UnitCount = _units.Count,
        Units = _units.Pointer,
    };

    public void Judge(CBatch* batch, out nuint count)
    {
        Rows rows = new(batch, "batch");
        RequireColumns(rows.Columns, "batch");
        rows.RequireNoContext("A stream's batch");
        DateTime[] times = Rows.ToTimes(rows.Nanoseconds);
        if (stream.Refusal(rows.Count, hasTimes: times.Length > 0) is string cause)
        {
            throw new CallException(cause);
        }

        stream.Judge(rows.Values, _results, times, rows.Run);
        count = Tally();
    }

    public void Finish(out nuint count)
    {
        stream.Finish(_results);
        count = Tally();
    }

    public void CopyResults(CResults* results)
    {
        ResultBuffers buffers = new(results, _results.Count, stream.Columns.Count);
        buffers.RequireNoReconciliation("A stream has them among its columns, and");
        buffers.Write(_results);
    }

    public CEvent[] Events(CEvents which) => which switch
    {
        CEvents.Ended => [.. _results.Events.ToArray().Select(found => CEvent.Of(found))],
        CEvents.Open => [.. stream.OpenEvents().Select(found => CEvent.Of(found))],
        _ => throw new CallException($"'which' is {(int)which}, and none of FASTRECON_EVENTS_*."),
    };

    public void AddReferences(ReadOnlySpan<long> nanoseconds, ReadOnlySpan<double> values)
    {
        ValidateStream validator =
            stream as ValidateStream ?? throw new CallException("Only a validating stream takes references.");
        DateTime[] times = Rows.ToTimes(nanoseconds);
        for (int i = 0; i < times.Length; i++)
        {
            validator.AddReference(values[i], times[i]);
        }
    }

    public JsonObject Summary() =>
        Accounts.Of(stream, _worklist.With(stream.OpenEvents()).Rank(stream.Rows - _earlierRows));

    public void Save(Stream state) => stream.Save(state);

    /// <summary>The worklist covers one run, as it does on the command line.</summary>
    public void Restore(Stream state)
    {
        stream.Restore(state);
        _worklist = new();
        _earlierRows = stream.Rows;
    }

    private nuint Tally()
    {
        foreach (SensorEvent found in _results.Events)
        {
            _worklist.Add(found);
        }

        return (nuint)_results.Count;
    }
}
