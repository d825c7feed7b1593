using System.CommandLine;

namespace FastRecon.Cli;

/// <summary>
/// A command of the tool. It adds its options in its constructor, and is listed in <see cref="App"/>.
/// </summary>
internal abstract class ToolCommand(string name, string description, params string[] examples)
    : Command(name, description)
{
    /// <summary>Whole command lines, for the help.</summary>
    public IReadOnlyList<string> Examples { get; } = examples;

    /// <summary>
    /// Does the work and fills in the summary. Failures are <see cref="InputException"/> or
    /// <see cref="UsageException"/>.
    /// </summary>
    public abstract void Run(Invocation call);
}
