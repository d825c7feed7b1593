namespace FastRecon.IO.Writing;

/// <summary>The bytes of an output on their way to its file. A failure to write names the file and the cause.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="file">The file, which stays open.</param>
/// <param name="isOnDisk">It is an ordinary file, not a device or a pipe.</param>
internal sealed class OutputStream(string name, FileStream file, bool isOnDisk) : Stream
{
    // The disk is put to work along the way, so that little is left to wait for at the end.
    private const long BytesBetweenSyncs = 16 << 20;
    private Task _syncing = Task.CompletedTask;
    private long _written, _synced;
    private bool _isAbandoned;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => _written;

    public override long Position
    {
        get => _written;
        set => throw new NotSupportedException();
    }

    /// <summary>What a write that passes the limit on a file's size means. The runtime blames an argument.</summary>
    public static IOException TooLarge(string name, Exception error) =>
        new($"{name}: the file is larger than its file system, or the limit of this process, allows.", error);

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        _written += buffer.Length;
        if (_isAbandoned)
        {
            return;
        }

        try
        {
            file.Write(buffer);
            if (isOnDisk && _written - _synced >= BytesBetweenSyncs && _syncing.IsCompleted)
            {
                _syncing.GetAwaiter().GetResult();
                _synced = _written;
                _syncing = Task.Factory.StartNew(
                    Sync, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw Fail(error);
        }
    }

    /// <summary>Returns when every byte would survive a loss of power.</summary>
    public void FlushToDisk()
    {
        try
        {
            _syncing.GetAwaiter().GetResult();
            if (isOnDisk)
            {
                Sync();
            }
        }
        catch (IOException error)
        {
            throw Fail(error);
        }
    }

    /// <summary>Drops whatever a format still writes while it is being disposed of.</summary>
    public void Abandon()
    {
        _isAbandoned = true;
        _syncing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private void Sync() => RandomAccess.FlushToDisk(file.SafeFileHandle);

    private IOException Fail(Exception error)
    {
        _isAbandoned = true;

        // The runtime's message ends in the temporary name, which means nothing to the user.
        return error is IOException ? new($"{name}: {error.Message.Split(" : ")[0]}.", error) : TooLarge(name, error);
    }
}
