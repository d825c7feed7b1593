using FastRecon.IO.Writing;
using Microsoft.Win32.SafeHandles;

namespace FastRecon.IO;

/// <summary>A private temporary file that is gone once it is closed, even if the process is killed.</summary>
internal sealed class ScratchFile : IDisposable
{
    public ScratchFile()
    {
        string path = Path.GetTempFileName();
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        Handle = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, options);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }
    }

    public SafeFileHandle Handle { get; }

    public long Length { get; private set; }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(Handle, bytes, Length);
            Length += bytes.Length;
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw OutputStream.TooLarge($"a temporary file in {Path.GetTempPath()}", error);
        }
    }

    public void Read(long position, Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = RandomAccess.Read(Handle, bytes, position);
            position += count > 0 ? count : throw new EndOfStreamException("a temporary file was cut short.");
            bytes = bytes[count..];
        }
    }

    public void Dispose() => Handle.Dispose();
}
