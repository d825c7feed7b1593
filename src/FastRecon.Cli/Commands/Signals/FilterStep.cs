using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>
/// Runs blocks of rows through a <see cref="FilterStream"/>. Their times and text wait here for their values.
/// </summary>
internal sealed class FilterStep(FilterStream stream, TableSchema data, RunOptions run) : IStep
{
    private readonly StreamResults _results = new();

    public TableSchema Schema => data;

    public WaitingRows Waiting { get; } = new(data, keepsText: true);

    public void Push(TableBlock block, TableWriter? writer)
    {
        Waiting.Add(block);
        stream.Judge(block.Values, _results, block.Times, run);
        Deliver(writer);
    }

    /// <summary>Ends the series.</summary>
    public void Finish(TableWriter? writer)
    {
        stream.Finish(_results, run);
        Deliver(writer);
    }

    private void Deliver(TableWriter? writer)
    {
        if (_results.Count > 0)
        {
            TableBlock table = Waiting.Take(_results.Count, data);
            _results.Values.CopyTo(table.Values);
            writer?.Take(table);
        }
    }
}
