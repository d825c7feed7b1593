using FastRecon.IO;
using FastRecon.IO.Writing;

namespace FastRecon.Cli.State;

/// <summary>
/// The files that a live run writes under their own names. The state says how long each was when it was saved, so the
/// next run can cut off what came later and write on, with no row lost or repeated.
/// </summary>
internal sealed class LiveOutputs : ISaved
{
    // So many bytes before its mark tell a file from one that has taken its place.
    private const int TellingBytes = 256;
    private readonly List<(string Path, ulong Columns, TableWriter Writer)> _open = [];
    private readonly Dictionary<string, (long Length, ulong Hash)> _marks = [];

    /// <summary>False when a table is of no use until it is complete, so that no state may be saved before.</summary>
    public bool AreReadable { get; private set; } = true;

    /// <param name="path">A claimed file.</param>
    /// <param name="schema">Its columns.</param>
    /// <param name="rowsComeAgain">Whether the source will give again the rows that came after the state.</param>
    /// <param name="run">Threads.</param>
    public TableWriter Create(string path, TableSchema schema, bool rowsComeAgain, RunOptions run)
    {
        if (!TableWriter.IsPlainText(path))
        {
            AreReadable = false;
            return TableWriter.Create(path, schema, isLive: true, run);
        }

        string full = OutputFile.RealPath(path);
        ulong columns = StateCodec.Hash(string.Join('\n', schema.Columns.Select(column => column.Name)));
        bool goesOn = _marks.TryGetValue(full, out var mark) && HashBefore(full, mark.Length, columns) == mark.Hash;
        long kept = !goesOn ? 0 : rowsComeAgain ? mark.Length : new FileInfo(full).Length;
        TableWriter writer = TableWriter.Create(path, schema, isLive: true, run, kept);
        _open.Add((full, columns, writer));
        return writer;
    }

    public void Save(BinaryWriter state)
    {
        state.Write(_open.Count);
        foreach ((string path, ulong columns, TableWriter writer) in _open)
        {
            writer.FlushToDisk();
            long length = File.Exists(path) ? new FileInfo(path).Length : 0;
            state.Write(path);
            state.Write(length);
            state.Write(HashBefore(path, length, columns) ?? 0);
        }
    }

    public void Restore(BinaryReader state)
    {
        for (int count = state.ReadInt32(); count > 0; count--)
        {
            _marks[state.ReadString()] = (state.ReadInt64(), state.ReadUInt64());
        }
    }

    private static ulong? HashBefore(string path, long length, ulong columns)
    {
        if (length == 0 || !File.Exists(path) || new FileInfo(path).Length < length)
        {
            return null;
        }

        using FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        Span<byte> end = stackalloc byte[(int)Math.Min(TellingBytes, length)];
        file.Position = length - end.Length;
        file.ReadExactly(end);
        return StateCodec.Hash(end, columns);
    }
}
