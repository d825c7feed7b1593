using FastRecon.IO.Cells;
using FastRecon.IO.Writing;

namespace FastRecon.Cli.State;

/// <summary>
/// A state file, held against other processes. It is a list of sections in the library's envelope, which has the
/// format version and a checksum.
/// </summary>
internal sealed class StateStore : IDisposable
{
    private readonly ulong _owner;

    // The state is replaced by renaming, so a lock on the file itself would not outlast one save.
    private readonly FileStream _lock;

    public StateStore(string path, string command)
    {
        Path = path;
        _owner = StateCodec.Hash($"fastrecon {command}");

        // A state that cannot be saved must fail before any row is judged.
        new OutputFile(path).Dispose();
        try
        {
            _lock = new($"{OutputFile.RealPath(path)}.lock", new FileStreamOptions
            {
                Mode = FileMode.OpenOrCreate,
                Access = FileAccess.ReadWrite,
                Share = FileShare.None,
                Options = FileOptions.DeleteOnClose,
            });
        }
        catch (IOException error)
        {
            throw new InputException($"{path}: the state is in use by another process.", error);
        }
    }

    public string Path { get; }

    /// <summary>The sections, or none before the first run.</summary>
    public Queue<BinaryReader> Read()
    {
        if (!File.Exists(Path))
        {
            return [];
        }

        using Stream file = InputFile.OpenPath(Path);
        using BinaryReader body =
            new(new MemoryStream(Invocation.About(Path, () => StateFile.Read(file, _owner)).ToArray()));
        Queue<BinaryReader> sections = [];
        while (body.BaseStream.Position < body.BaseStream.Length)
        {
            sections.Enqueue(new(new MemoryStream(body.ReadBytes(body.ReadInt32()))));
        }

        return sections;
    }

    /// <summary>Replaces the file, whole or not at all.</summary>
    public void Write(IEnumerable<Action<BinaryWriter>> sections)
    {
        using MemoryStream bytes = new();
        using BinaryWriter body = new(bytes);
        foreach (Action<BinaryWriter> section in sections)
        {
            long start = bytes.Length;
            body.Write(0);
            section(body);
            bytes.Position = start;
            body.Write((int)(bytes.Length - start - sizeof(int)));
            bytes.Position = bytes.Length;
        }

        using OutputFile file = new(Path);
        StateFile.Write(file.Stream, _owner, bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
        file.Commit();
    }

    public void Dispose() => _lock.Dispose();
}
