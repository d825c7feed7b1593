using System.CommandLine;
using FastRecon.Cli.Options;

namespace FastRecon.Cli.State;

/// <summary>The options of a command whose series can go on over several runs.</summary>
internal sealed class StateOptions
{
    private readonly Option<string?> _path =
        Flags.Text("--state", "FILE", "Go on from where the last run stopped, and save the new state.");

    private readonly Option<bool> _finish =
        Flags.Switch(
            "--finish", "With --state, end the series: give out the rows that wait, and close the open events.");

    public void AddTo(Command command)
    {
        command.Add(_path);
        command.Add(_finish);
    }

    public bool IsGiven(Invocation call) => call.Has(_path);

    /// <summary>Takes hold of the state, if there is one, until the result is disposed of.</summary>
    public Continuation Open(Invocation call, Command command)
    {
        string? path = call.Get(_path);
        call.RefuseUnless(path is not null, "with --state", _finish);
        if (path == Invocation.Standard)
        {
            throw new UsageException("--state must be a file.");
        }

        StateStore? store = path is null ? null : new(call.ClaimOutput(path), command.Name);
        try
        {
            return call.Series = new(call, store, ends: store is null || call.Get(_finish));
        }
        catch
        {
            store?.Dispose();
            throw;
        }
    }
}
