using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using FastRecon.Cli.Commands;
using FastRecon.Cli.Commands.Plants;
using FastRecon.Cli.Commands.Signals;
using FastRecon.Cli.Databases;

namespace FastRecon.Cli;

/// <summary>
/// The <c>fastrecon</c> tool, apart from its process: parses a command line, runs it, and turns failures into exit
/// statuses.
/// </summary>
internal static class App
{
    public const int Ran = 0, BadInput = 1, BadUsage = 2, Interrupted = 130;

    private static readonly (string Name, Func<ToolCommand> Create)[] Commands =
    [
        ("fit", () => new FitCommand()),
        ("monitor", () => new MonitorCommand()),
        ("reconcile", () => new ReconcileCommand()),
        ("validate", () => new ValidateCommand()),
        ("filter", () => new FilterCommand()),
        ("analyze", () => new AnalyzeCommand()),
        ("convert", () => new ConvertCommand()),
        ("info", () => new InfoCommand()),
    ];

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        Command root = new(
            "fastrecon",
            "Finds wrong readings in plant sensor data, names the sensor, and supplies the value it should have read.")
        {
            new HelpOption { Action = new HelpWithExamples() },
            new VersionOption(),
        };

        // Setting up every command's options would be a tenth of a short run.
        int asked = Array.FindIndex(Commands, command => args is [string name, ..] && name == command.Name);
        foreach ((_, Func<ToolCommand> create) in asked < 0 ? Commands : [Commands[asked]])
        {
            root.Subcommands.Add(create());
        }

        // A file's name may start with @, which would otherwise name a file of arguments.
        ParseResult line = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        try
        {
            return Dispatch(line, terminal, cancellation);
        }
        catch (Exception error) when (Explain(error, line) is (int status, string message))
        {
            terminal.Error.WriteLine($"fastrecon: {Database.WithoutPasswords(message, args)}");
            return status;
        }
    }

    private static int Dispatch(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Action is HelpWithExamples
            || (line.Errors.Count == 0 && line.CommandResult.Command is not ToolCommand))
        {
            using TextWriter output = terminal.OpenText();
            return line.Invoke(
                new() { Output = output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }

        CheckUsage(line);
        Invocation call = new(line, terminal, cancellation);
        ((ToolCommand)line.CommandResult.Command).Run(call);
        call.Summary.Print(terminal, call.UsesStandardOutput);
        return Ran;
    }

    private static void CheckUsage(ParseResult line)
    {
        Command command = line.CommandResult.Command;
        if (command is not ToolCommand && line.UnmatchedTokens is [string name, ..])
        {
            throw new UsageException(
                "there is no command "
                    + $"'{name}'.{new NameIndex(command.Subcommands.Select(known => known.Name)).Suggestion(name)}");
        }

        // A list of files would swallow a mistyped option.
        IEnumerable<string> loose = line.CommandResult.Children
            .OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        if (loose.Concat(line.UnmatchedTokens)
            .FirstOrDefault(token => token is ['-', _, ..] && !File.Exists(token))?.Split('=')[0] is string flag)
        {
            throw new UsageException(
                $"{command.Name} has no option "
                    + $"'{flag}'.{new NameIndex(command.Options.Select(known => known.Name)).Suggestion(flag)}");
        }

        if (line.Errors.Count > 0)
        {
            throw new UsageException(string.Join(' ', line.Errors.Select(error => error.Message).Distinct()));
        }
    }

    private static string CommandLine(Command command) =>
        command is ToolCommand ? $"fastrecon {command.Name}" : "fastrecon";

    private static (int Status, string Message)? Explain(Exception error, ParseResult line) => error switch
    {
        UsageException =>
            (BadUsage, $"{error.Message}{Environment.NewLine}See '{CommandLine(line.CommandResult.Command)} --help'."),
        InputException => (BadInput, error.Message),
        IOException or UnauthorizedAccessException => (BadInput, $"reading or writing failed: {error.Message}"),
        DllNotFoundException =>
            (BadInput, $"a library that this needs cannot be loaded: {error.Message.Split('\n')[0]}"),
        OutOfMemoryException =>
            (BadInput, "there is not enough memory. Try fewer tags (--tags) or a shorter period (--from, --to)."),
        OperationCanceledException => (Interrupted, "stopped. Unfinished files were removed."),
        _ => null,
    };
}
