using System.IO.Compression;

namespace FastRecon.IO.Cells;

/// <summary>
/// Unpacks gzip, and fails if the file was cut short, which the runtime takes for a proper end. A byte is added after
/// the file: a whole archive stops at that byte, and only an unfinished one asks for more.
/// </summary>
internal sealed class WholeGzipStream(Stream packed) : ForwardStream
{
    private readonly GZipStream _gzip = new(new Fenced(packed), CompressionMode.Decompress);

    public override int Read(Span<byte> buffer) => _gzip.Read(buffer);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
        }

        base.Dispose(disposing);
    }

    private sealed class Fenced(Stream packed) : ForwardStream
    {
        // Neither the start of another member, nor the likely last byte of a length.
        private const byte Fence = 0xFF;
        private bool _isPastEnd;

        public override int Read(Span<byte> buffer)
        {
            int count = packed.Read(buffer);
            if (count > 0 || buffer.IsEmpty)
            {
                return count;
            }

            buffer[0] = _isPastEnd ? throw new InvalidDataException("it was cut short") : Fence;
            _isPastEnd = true;
            return 1;
        }
    }
}

/// <summary>A stream that can only be read, from start to end.</summary>
internal abstract class ForwardStream : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public abstract override int Read(Span<byte> buffer);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
