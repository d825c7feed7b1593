using System.CommandLine;
using FastRecon.Cli.Options;

namespace FastRecon.Cli.Report;

/// <summary>The <c>--report</c> option.</summary>
internal sealed class ReportOption
{
    private readonly Option<string?> _path =
        Flags.Text("--report", "FILE.html", "A page with the findings and their plots, which opens offline.");

    public void AddTo(Command command) => command.Add(_path);

    /// <summary>
    /// Starts the file before any long work, so that a bad path fails at once. Null if no report is wanted.
    /// </summary>
    public ReportFile? Open(Invocation call)
    {
        if (call.Get(_path) is not string path)
        {
            return null;
        }

        return Path.GetExtension(path).ToUpperInvariant() is ".HTML" or ".HTM"
            ? new(call, call.ClaimOutput(path))
            : throw new UsageException(
                $"--report writes a web page, so its name must end in .html, and '{path}' does not.");
    }
}
