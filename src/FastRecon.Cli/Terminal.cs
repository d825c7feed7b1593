using System.Text;

namespace FastRecon.Cli;

/// <summary>The standard streams of one run.</summary>
internal sealed record Terminal(Stream Input, Stream Output, TextWriter Error)
{
    public static Encoding Utf8 { get; } = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    /// <summary>A person is watching standard output, so it may have colour.</summary>
    public bool OutputIsScreen { get; init; }

    /// <summary>A person is watching standard error, so it may show progress.</summary>
    public bool ErrorIsScreen { get; init; }

    public static Terminal OfProcess() => new(Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.Error)
    {
        OutputIsScreen = !Console.IsOutputRedirected,
        ErrorIsScreen = !Console.IsErrorRedirected,
    };

    /// <summary>Standard output as text. On a screen, the console knows the encoding.</summary>
    public TextWriter OpenText() => new StreamWriter(Output, OutputIsScreen && OperatingSystem.IsWindows() ? Console.OutputEncoding : Utf8, leaveOpen: true);
}
