using FastRecon.Tests.Cli;
using FastRecon.Tests.IO;

namespace FastRecon.Tests.Signals;

/// <summary>Runs the tool on files in a folder of the test's own.</summary>
public abstract class SignalCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose()
    {
        _folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static Tool Run(string options, params string[] files) =>
        Tool.Run([.. options.Split(' ').Select(word => string.Format(word, files))]);

    protected string Write(string name, IEnumerable<string> lines) =>
        _folder.Write(name, string.Concat(lines.Select(line => $"{line}\n")));
}
