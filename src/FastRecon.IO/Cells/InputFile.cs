using System.Buffers;
using Microsoft.Win32.SafeHandles;

namespace FastRecon.IO.Cells;

/// <summary>Bytes that can be read more than once. A pipe is first copied to a temporary file.</summary>
internal sealed class InputFile : IDisposable
{
    private const int CopyBytes = 1 << 20;
    private readonly ScratchFile? _spool;
    private readonly long _length;

    private InputFile(string name, ScratchFile? spool, long length)
    {
        Name = name;
        _spool = spool;
        _length = length;
    }

    public string Name { get; }

    /// <summary>Where it is, unless it came through a pipe.</summary>
    public string? Path => _spool is null ? Name : null;

    public static InputFile FromPath(string path, CancellationToken cancellation)
    {
        using FileStream stream = OpenPath(path);
        return stream.CanSeek ? new(path, null, stream.Length) : FromStream(path, stream, cancellation);
    }

    public static InputFile FromStream(string name, Stream stream, CancellationToken cancellation)
    {
        ScratchFile spool = new();
        try
        {
            // A read from a terminal or a pipe cannot be interrupted, so it is the wait that is cancelled.
            Task.Run(Copy, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
            return new(name, spool, spool.Length);
        }
        catch
        {
            spool.Dispose();
            throw;
        }

        void Copy()
        {
            byte[] buffer = ArrayPool<byte>.Shared.Rent(CopyBytes);
            for (int count; !cancellation.IsCancellationRequested && (count = stream.Read(buffer)) > 0;)
            {
                spool.Append(buffer.AsSpan(0, count));
            }

            ArrayPool<byte>.Shared.Return(buffer);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>Opens a user's file, or says in plain words why it cannot.</summary>
    public static FileStream OpenPath(string path)
    {
        Require.That(!Directory.Exists(path), $"{path}: it is a folder, not a file.");
        try
        {
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            string folder = System.IO.Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
            NameIndex neighbours = new(Directory.Exists(folder)
                ? new DirectoryInfo(folder).EnumerateFiles().Take(1000).Select(file => file.Name)
                : []);
            throw new InputException(
                $"{path}: there is no such file.{neighbours.Suggestion(System.IO.Path.GetFileName(path))}", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: it cannot be read. {error.Message}", error);
        }
    }

    /// <summary>
    /// A new stream from the start. Every pass sees the same length, even if a logger is still adding to the file.
    /// </summary>
    public Window Open()
    {
        FileStream? file = _spool is null ? OpenPath(Name) : null;
        return new(_spool?.Handle ?? file!.SafeFileHandle, file, _length);
    }

    /// <summary>Chooses the format by the file's first bytes, since names mislead.</summary>
    public CellSource ToCells(TableOptions options, Remarks remarks)
    {
        if (_length == 0)
        {
            throw new InputException($"{Name}: the file is empty.", new Layout.NoRowsException());
        }

        byte[] start = new byte[8];
        using (Stream stream = Open())
        {
            stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }

        CellSource cells = start switch
        {
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32, ..] => new ParquetSource(this, remarks),
            [(byte)'P', (byte)'K', 3, 4, ..] => new WorkbookSource(this, isZip: true, options.Sheet, remarks),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => new WorkbookSource(this, isZip: false, options.Sheet, remarks),
            [0x1F, 0x8B, ..] => TextSource.Open(this, stream => new WholeGzipStream(stream), options, remarks),
            _ => TextSource.Open(this, stream => stream, options, remarks),
        };
        return options.Transpose ? new TransposedSource(cells) : cells;
    }

    public void Dispose() => _spool?.Dispose();

    /// <summary>A view of a file with a position of its own.</summary>
    internal sealed class Window(SafeFileHandle handle, FileStream? owned, long length) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => false;

        public override long Length => length;

        public override long Position { get; set; }

        /// <summary>Fills the buffer, as far as the file goes. Any number of threads may call it.</summary>
        public int ReadAt(long position, Span<byte> buffer)
        {
            buffer = buffer[..(int)Math.Clamp(length - position, 0, buffer.Length)];
            int filled = 0;
            while (filled < buffer.Length
                && RandomAccess.Read(handle, buffer[filled..], position + filled) is > 0 and int count)
            {
                filled += count;
            }

            return filled;
        }

        public override int Read(Span<byte> buffer)
        {
            int count = ReadAt(Position, buffer);
            Position += count;
            return count;
        }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            new(Read(buffer.Span));

        public override Task<int> ReadAsync(
            byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
            Task.FromResult(Read(buffer, offset, count));

        public override long Seek(long offset, SeekOrigin origin) =>
            Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => length };

        public override void Flush()
        {
        }

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                owned?.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
