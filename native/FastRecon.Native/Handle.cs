using System.Collections.Concurrent;

namespace FastRecon.Native;

/// <summary>A model or a plant that C holds. Its pointer is a number that is never reused, so a stale one is an error and no crash.</summary>
internal abstract unsafe class Handle(IReadOnlyList<string> names, IReadOnlyList<string?> tags, IReadOnlyList<string> notes)
{
    private static readonly ConcurrentDictionary<nint, Handle> Live = new();
    private static long s_issued;

    [ThreadStatic]
    private static Findings? t_findings;

    private readonly PinnedStrings _names = new(names), _tags = new(tags), _notes = new(notes);

    protected abstract (int Before, int After) Context { get; }

    public static T Find<T>(nint pointer, string kind) where T : Handle =>
        Live.GetValueOrDefault(pointer) as T ?? throw NotLive(pointer, kind);

    public static void Free(nint pointer)
    {
        if (pointer != 0 && !Live.TryRemove(pointer, out _))
        {
            throw NotLive(pointer, "model or plant");
        }
    }

    public nint Register()
    {
        nint pointer = (nint)(Interlocked.Increment(ref s_issued) * 16);
        Live[pointer] = this;
        return pointer;
    }

    public void Describe(ref CDescription description) => description = new()
    {
        Size = description.Size,
        Columns = _names.Count,
        Names = _names.Pointer,
        Tags = _tags.Pointer,
        ContextBefore = (nuint)Context.Before,
        ContextAfter = (nuint)Context.After,
        NoteCount = _notes.Count,
        Notes = _notes.Pointer,
    };

    public void Match(string[] offered, Span<int> positions)
    {
        RequireColumns(positions.Length, "positions");
        Match(offered).CopyTo(positions);
    }

    public void Judge(CBatch* batch, CResults* results)
    {
        Rows rows = new(batch, "batch");
        RequireColumns(rows.Columns, "batch");
        ResultBuffers buffers = new(results, rows);
        Findings findings = t_findings ??= new();
        Judge(rows, findings, buffers);
        buffers.Write(findings);
    }

    protected abstract int[] Match(string[] offered);

    protected abstract void Judge(Rows rows, Findings findings, ResultBuffers buffers);

    private static CallException NotLive(nint pointer, string kind) =>
        new(pointer == 0 ? $"The {kind} is NULL." : $"The handle is not a {kind}, or it has been freed.");

    private void RequireColumns(int columns, string name)
    {
        if ((nuint)columns != _names.Count)
        {
            throw new CallException($"'{name}' has {columns} columns, and {_names.Count} are expected.");
        }
    }
}
