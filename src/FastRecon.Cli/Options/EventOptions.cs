using System.CommandLine;
using FastRecon.Cli.Results;

namespace FastRecon.Cli.Options;

/// <summary>The options of a command that reports events.</summary>
internal sealed class EventOptions
{
    private readonly Option<string?> _path =
        Flags.Text("--events", "FILE", "A table with one row for each problem, from its start to its end.");
    private readonly Option<int?> _shortest =
        Flags.Whole("--min-event", "The fewest rows that make an event. Default: 1.", least: 1);

    public void AddTo(Command command)
    {
        command.Add(_path);
        command.Add(_shortest);
    }

    /// <summary>The events' path, or null if they are not wanted.</summary>
    public string? Claim(Invocation call) => OutputOption.ClaimTable(call, call.Get(_path));

    public int Shortest(Invocation call) => call.Get(_shortest) ?? 1;

    /// <param name="call">The run.</param>
    /// <param name="path">What <see cref="Claim"/> gave.</param>
    /// <param name="sensors">The names that the findings' positions refer to.</param>
    public FindingLog CreateLog(Invocation call, string? path, IReadOnlyList<string> sensors) =>
        new(call, path, Shortest(call), sensors);

    /// <summary>The same for a stream, which makes its own events.</summary>
    public EventLog CreateLog(Invocation call, string? path, RowStream stream) =>
        new(call, path, Shortest(call), stream);
}
