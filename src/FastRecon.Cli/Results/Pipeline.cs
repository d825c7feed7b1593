using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>What a command does with its rows. It is called on one thread, with the writer if there is one.</summary>
internal interface IStep
{
    /// <summary>The columns of the result.</summary>
    TableSchema Schema { get; }

    void Push(TableBlock block, TableWriter? writer);

    /// <summary>Ends the series, and writes the rows that were held back.</summary>
    void Finish(TableWriter? writer);
}

/// <summary>
/// The one trip that data make: reader, command, writer. Blocks ahead are parsed and blocks behind are formatted on
/// other threads while the command computes, and only a few are in memory at once.
/// </summary>
internal static class Pipeline
{
    /// <summary>Takes the rows through a step, and returns their number.</summary>
    /// <param name="call">The run.</param>
    /// <param name="reader">The data.</param>
    /// <param name="output">A claimed path, or null to write no table.</param>
    /// <param name="step">The command's work.</param>
    public static long Run(Invocation call, TableReader reader, string? output, IStep step)
    {
        using TableWriter? writer = output is null ? null : call.CreateTable(output, step.Schema);
        RowName? first = null, last = null;
        long rows = call.WithProgress("Working", run =>
        {
            long count = 0;
            foreach (TableBlock block in call.Series?.Unseen(reader.ReadBlocks(run)) ?? reader.ReadBlocks(run))
            {
                first ??= block.NameOf(0);
                last = block.NameOf(block.Count - 1);
                count += block.Count;
                step.Push(block, writer);
            }

            return count;
        });
        if (call.Series?.Ends != false)
        {
            step.Finish(writer);
        }

        string span = first?.Time is not null ? $", from {first} to {last}" : "";
        string size = $"{Wording.Count(rows, "row")} of {Wording.Count(reader.Schema.TagCount, "tag")}";
        call.Summary.Line($"{reader.Name}: {size}{span}.");
        DataOptions.Report(call, reader);
        if (writer is not null)
        {
            call.CompleteTable(writer, output!);
        }

        return rows;
    }
}
