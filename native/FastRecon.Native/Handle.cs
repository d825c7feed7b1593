using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace FastRecon.Native;

/// <summary>
/// Something that C holds. Its pointer is a number that is never reused, so a stale one is an error and no crash.
/// </summary>
internal abstract class Handle
{
    private static readonly ConcurrentDictionary<nint, Handle> Live = new();
    private static long s_issued;

    public static T Find<T>(nint pointer, string kind) where T : Handle =>
        Live.GetValueOrDefault(pointer) as T ?? throw NotLive(pointer, kind);

    public static void Free(nint pointer)
    {
        if (pointer != 0 && !Live.TryRemove(pointer, out _))
        {
            throw NotLive(pointer, "handle of this library");
        }
    }

    public nint Register()
    {
        nint pointer = (nint)(Interlocked.Increment(ref s_issued) * 16);
        Live[pointer] = this;
        return pointer;
    }

    private static CallException NotLive(nint pointer, string kind) =>
        new(pointer == 0 ? $"The {kind} is NULL." : $"The handle is not a {kind}, or it has been freed.");
}

/// <summary>It has no timer and no wait handle, so there is nothing to dispose of.</summary>
internal sealed class TokenHandle(CancellationTokenSource source) : Handle
{
    public CancellationToken Token => source.Token;

    public void Cancel() => source.Cancel();
}

/// <summary>A handle that takes rows: a model, a plant or a stream.</summary>
internal abstract unsafe class RowHandle(
    IReadOnlyList<string> names, IReadOnlyList<string?> tags, IReadOnlyList<string> notes)
    : Handle
{
    private readonly PinnedStrings _names = new(names), _tags = new(tags), _notes = new(notes);

    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<string?> Tags => tags;

    protected virtual (int Before, int After) Context => (0, 0);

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

    /// <summary>Unless a handle can do without some, every tag must be there.</summary>
    public virtual int[] Match(string[] offered)
    {
        NameIndex index = new(offered);
        int[] positions = [.. tags.Select(tag => tag is null ? -1 : index.Find(tag))];
        string[] absent = [.. tags.Where((_, j) => positions[j] < 0).OfType<string>()];
        if (absent.Length > 0)
        {
            string hint =
                new NameIndex(offered.Where((_, column) => !positions.Contains(column))).Suggestion(absent[0]);
            throw new InputException(
                $"The data have no readings of '{string.Join("', '", absent)}'.{hint}{AdviceOnAbsence}");
        }

        return positions;
    }

    protected virtual string AdviceOnAbsence => "";

    protected void RequireColumns(int columns, string name)
    {
        if (columns != names.Count)
        {
            throw new CallException($"'{name}' has {columns} columns, and {names.Count} are expected.");
        }
    }
}

/// <summary>A model or a plant. It has no memory, so any number of threads may use it.</summary>
internal abstract unsafe class EngineHandle(
    IReadOnlyList<string> names, IReadOnlyList<string?> tags, IReadOnlyList<string> notes)
    : RowHandle(names, tags, notes)
{
    [ThreadStatic]
    private static Findings? t_findings;

    protected static Findings Findings => t_findings ??= new();

    public void Judge(CBatch* batch, CResults* results)
    {
        Rows rows = new(batch, "batch");
        RequireColumns(rows.Columns, "batch");
        Judge(rows, new ResultBuffers(results, rows.Count, rows.Columns, rows));
    }

    public abstract StreamHandle Open(CSeriesOptions options);

    public abstract JsonObject Analyse(ReadOnlySpan<double> readings);

    protected abstract void Judge(Rows rows, ResultBuffers buffers);
}
