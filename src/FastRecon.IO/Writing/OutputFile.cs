namespace FastRecon.IO.Writing;

/// <summary>
/// A file that is written under another name and renamed when it is whole, so that a failure leaves an earlier file as
/// it was.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _target;
    private readonly FileStream _stream;
    private string? _temporary;

    /// <param name="path">The file.</param>
    /// <param name="isInPlace">It is to be read while it grows, so it has its name from the start.</param>
    /// <param name="kept">In place, so many bytes of the earlier file stay, and writing goes on after them.</param>
    public OutputFile(string path, bool isInPlace = false, long kept = 0)
    {
        Require.That(!Directory.Exists(path), $"{path}: it is a folder, not a file to write.");
        try
        {
            if (OpenDevice(path) is FileStream device)
            {
                _target = path;
                _stream = device;
                Output = new(path, device, isOnDisk: false);
                return;
            }

            _target = RealPath(path);
            Require.That(!File.Exists(_target) || !new FileInfo(_target).IsReadOnly, $"{path}: it is read-only.");
            _temporary = isInPlace
                ? null
                : Path.Combine(Path.GetDirectoryName(_target)!, $".fastrecon-{Path.GetRandomFileName()}.part");
            _stream = _temporary is null
                ? new(_target, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read, bufferSize: 0)
                : new(_temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
            _stream.SetLength(kept);
            _stream.Position = kept;
            Output = new(path, _stream, isOnDisk: true);
            if (!OperatingSystem.IsWindows() && File.Exists(_target))
            {
                File.SetUnixFileMode(_stream.SafeFileHandle, File.GetUnixFileMode(_target));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error switch
            {
                DirectoryNotFoundException => "its folder does not exist",
                UnauthorizedAccessException => "permission is denied",
                _ => error.Message.TrimEnd('.'),
            };
            throw new InputException($"{path}: it cannot be written, because {cause}.", error);
        }
    }

    public OutputStream Output { get; }

    public Stream Stream => Output;

    /// <summary>Whether two paths lead to one file, through any symbolic links.</summary>
    public static bool IsSame(string first, string second) =>
        string.Equals(
            RealPath(first),
            RealPath(second),
            OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path, through any symbolic links.</summary>
    public static string RealPath(string path)
    {
        FileInfo file = new(path);
        string full = file.LinkTarget is null
            ? file.FullName
            : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        return Path.GetDirectoryName(full) is string folder
            ? Path.Combine(RealPath(folder), Path.GetFileName(full))
            : full;
    }

    public void Commit()
    {
        Output.FlushToDisk();
        _stream.Dispose();
        if (_temporary is not null)
        {
            File.Move(_temporary, _target, overwrite: true);
            _temporary = null;
        }
    }

    public void Dispose()
    {
        Output.Abandon();
        _stream.Dispose();
        if (_temporary is not null)
        {
            File.Delete(_temporary);
        }
    }

    /// <summary>A device or a pipe is written directly: renaming would replace it.</summary>
    private static FileStream? OpenDevice(string path)
    {
        if (OperatingSystem.IsWindows() || !File.Exists(path))
        {
            return null;
        }

        FileStream stream = new(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (!stream.CanSeek || Path.GetDirectoryName(RealPath(path)) == "/dev")
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }
}
