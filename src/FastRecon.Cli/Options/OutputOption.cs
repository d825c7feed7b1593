using System.CommandLine;
using FastRecon.IO;

namespace FastRecon.Cli.Options;

/// <summary>The <c>-o</c> option of a command that writes a table.</summary>
/// <param name="printsByDefault">
/// Without the option the table goes to standard output, where otherwise there is only the summary.
/// </param>
internal sealed class OutputOption(bool printsByDefault = false)
{
    private readonly Option<string?> _path = Flags.Text(
        "--output",
        "FILE",
        "The table to write: .csv, .csv.gz or .parquet, "
            + $"or - for standard output{(printsByDefault ? " (the default)" : "")}.",
        "-o");

    /// <summary>Claims a table's path before any long work, so that a bad one fails at once.</summary>
    public static string? ClaimTable(Invocation call, string? path)
    {
        if (path is not (null or Invocation.Standard))
        {
            Flags.AsUsage(() => TableWriter.CheckExtension(path));
        }

        return path is null ? null : call.ClaimOutput(path);
    }

    public void AddTo(Command command) => command.Add(_path);

    /// <summary>The table's path, or null if no table is wanted.</summary>
    public string? Claim(Invocation call) =>
        ClaimTable(call, call.Get(_path) ?? (printsByDefault ? Invocation.Standard : null));
}
