using System.Collections.Concurrent;
using FastRecon.IO.Cells;
using Microsoft.Win32.SafeHandles;

namespace FastRecon.IO.Live;

/// <summary>What a look at a pipe or a growing file found.</summary>
internal enum Arrival
{
    Bytes,
    Nothing,

    /// <summary>The file was emptied or replaced, and what follows is from its start.</summary>
    NewFile,
    End,
}

/// <summary>Bytes that keep coming.</summary>
internal interface IByteFeed : IDisposable
{
    /// <summary>Waits a moment at most. The bytes are valid until the next call.</summary>
    Arrival Read(out ReadOnlyMemory<byte> bytes);
}

/// <summary>A pipe. A read from one cannot be interrupted, so a thread of its own does the waiting.</summary>
internal sealed class PipeFeed : IByteFeed
{
    private const int PieceBytes = 1 << 16, PiecesAhead = 16, PatienceMilliseconds = 50;
    private readonly BlockingCollection<byte[]> _pieces = new(PiecesAhead);
    private readonly CancellationTokenSource _closing = new();
    private IOException? _failure;

    public PipeFeed(Stream stream) => new Thread(() => Pump(stream)) { IsBackground = true }.Start();

    public Arrival Read(out ReadOnlyMemory<byte> bytes)
    {
        bool hasCome = _pieces.TryTake(out byte[]? piece, PatienceMilliseconds);
        bytes = piece;
        return hasCome ? Arrival.Bytes
            : !_pieces.IsCompleted ? Arrival.Nothing
            : _failure is null ? Arrival.End
            : throw _failure;
    }

    public void Dispose() => _closing.Cancel();

    private void Pump(Stream stream)
    {
        try
        {
            byte[] buffer = new byte[PieceBytes];
            for (int count; (count = stream.Read(buffer)) > 0;)
            {
                _pieces.Add(buffer[..count], _closing.Token);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            _failure = error as IOException;
        }

        _pieces.CompleteAdding();
    }
}

/// <summary>A file that a logger adds to, and may empty or replace.</summary>
internal sealed class GrowingFile(string path, FileStream file, Following following) : IByteFeed
{
    // A file is still the same one if these last bytes read are where they were. They take in a few rows' times.
    private const int RememberedBytes = 4096, PieceBytes = 1 << 18;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);
    private readonly byte[] _buffer = new byte[PieceBytes];
    private SafeFileHandle _handle = file.SafeFileHandle;
    private byte[] _tail = [];
    private long _position;

    /// <summary>A named pipe is followed as a pipe.</summary>
    public static IByteFeed Open(string path, Following following)
    {
        FileStream file = InputFile.OpenPath(path);
        return file.CanSeek ? new GrowingFile(path, file, following) : new PipeFeed(file);
    }

    public Arrival Read(out ReadOnlyMemory<byte> bytes)
    {
        // The successor is looked for first, so that whatever the old file got until then is still read.
        SafeFileHandle? named = RandomAccess.GetLength(_handle) == _position ? OpenByName() : null;
        int count = RandomAccess.Read(_handle, _buffer, _position);
        bytes = _buffer.AsMemory(0, count);
        if (count == 0 && named is not null)
        {
            _handle.Dispose();
            _handle = named;
        }
        else
        {
            named?.Dispose();
        }

        if (!Continues())
        {
            _position = 0;
            _tail = [];
            return Arrival.NewFile;
        }

        if (count == 0)
        {
            following.Wait(Pause);
            return Arrival.Nothing;
        }

        _position += count;
        _tail = [.. _tail.AsSpan(Math.Clamp(_tail.Length + count - RememberedBytes, 0, _tail.Length)),
            .. bytes.Span[Math.Max(0, count - RememberedBytes)..]];
        return Arrival.Bytes;
    }

    public void Dispose()
    {
        _handle.Dispose();
        file.Dispose();
    }

    private bool Continues()
    {
        Span<byte> found = stackalloc byte[_tail.Length];
        return found[..RandomAccess.Read(_handle, found, _position - _tail.Length)].SequenceEqual(_tail);
    }

    /// <summary>
    /// Whatever has the name now. While that is missing or empty, the logger may still write to the old file.
    /// </summary>
    private SafeFileHandle? OpenByName()
    {
        try
        {
            SafeFileHandle named = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            if (RandomAccess.GetLength(named) > 0)
            {
                return named;
            }

            named.Dispose();
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
