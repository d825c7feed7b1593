using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace FastRecon.Cli;

/// <summary>The usual help, followed by the command's examples, or by one of each command's.</summary>
internal sealed class HelpWithExamples : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        new HelpAction().Invoke(parseResult);
        Command command = parseResult.CommandResult.Command;
        IEnumerable<string> examples = (command as ToolCommand)?.Examples
            ?? command.Subcommands.OfType<ToolCommand>().SelectMany(each => each.Examples.Take(1));
        TextWriter output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (string example in examples)
        {
            output.WriteLine($"  {example}");
        }

        return App.Ran;
    }
}
