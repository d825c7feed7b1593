using System.Text;
using FastRecon.IO.Writing;
using Microsoft.Win32.SafeHandles;

namespace FastRecon.Cli;

/// <summary>The standard streams of one run.</summary>
internal sealed record Terminal(Stream Input, Stream Output, TextWriter Error)
{
    public static Encoding Utf8 { get; } = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    /// <summary>A person is watching standard output, so it may have colour.</summary>
    public bool OutputIsScreen { get; init; }

    /// <summary>A person is watching standard error, so it may show progress.</summary>
    public bool ErrorIsScreen { get; init; }

    /// <summary>Opens standard output if it is a pipe, as a stream that fails once nobody reads it.</summary>
    public Func<Stream?> OpenPipe { get; init; } = () => null;

    public static Terminal OfProcess() => new(Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.Error)
    {
        OutputIsScreen = !Console.IsOutputRedirected,
        ErrorIsScreen = !Console.IsErrorRedirected,
        OpenPipe = OpenProcessPipe,
    };

    /// <summary>Standard output as text. On a screen, the console knows the encoding.</summary>
    public TextWriter OpenText() => new StreamWriter(
        Output, OutputIsScreen && OperatingSystem.IsWindows() ? Console.OutputEncoding : Utf8, leaveOpen: true);

    /// <summary>The console's own stream passes over a broken pipe, so a live run would go on for nobody.</summary>
    private static OutputStream? OpenProcessPipe()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return null;
        }

        FileStream output = new(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return output.CanSeek ? null : new("standard output", output, isOnDisk: false);
    }
}
