using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>
/// The one trip that data make: reader, command, writer. Blocks ahead are parsed and blocks behind are formatted on other threads
/// while the command computes, and only a few are in memory at once.
/// </summary>
internal static class Pipeline
{
    /// <summary>Computes a result row for each row, and returns their number.</summary>
    /// <param name="call">The run.</param>
    /// <param name="reader">The data.</param>
    /// <param name="output">A claimed path, or null to write no table.</param>
    /// <param name="layout">The result's columns.</param>
    /// <param name="compute">Called for each block in order, on this thread.</param>
    public static long Run(Invocation call, TableReader reader, string? output, ResultLayout layout, Action<TableBlock, ResultBlock> compute)
    {
        ResultBlock results = new(layout, reader.Schema);
        return Run(call, reader, output, results.Schema, (block, writer) =>
        {
            results.Reset(block.Count);
            compute(block, results);
            writer?.Take(results.ToTable(block));
        });
    }

    /// <summary>The general form, for a command that writes its own blocks.</summary>
    /// <param name="call">The run.</param>
    /// <param name="reader">The data.</param>
    /// <param name="output">A claimed path, or null to write no table.</param>
    /// <param name="schema">The result's columns.</param>
    /// <param name="process">Called for each block in order, with the writer if there is one.</param>
    /// <param name="finish">Called after the last block, to write rows that were held back.</param>
    public static long Run(
        Invocation call, TableReader reader, string? output, TableSchema schema, Action<TableBlock, TableWriter?> process, Action<TableWriter?>? finish = null)
    {
        using TableWriter? writer = output is null ? null : call.CreateTable(output, schema);
        (RowName? first, RowName last, long rows) = (null, default, 0);
        call.WithProgress("Working", run =>
        {
            foreach (TableBlock block in reader.ReadBlocks(run))
            {
                (first, last, rows) = (first ?? block.NameOf(0), block.NameOf(block.Count - 1), rows + block.Count);
                process(block, writer);
            }

            return rows;
        });
        finish?.Invoke(writer);
        writer?.Complete();

        string span = reader.Schema.Key == RowKey.Time ? $", from {first} to {last}" : "";
        call.Summary.Line($"{reader.Name}: {Wording.Count(rows, "row")} of {Wording.Count(reader.Schema.TagCount, "tag")}{span}.");
        DataOptions.Report(call, reader);
        if (output is not (null or Invocation.Standard))
        {
            call.Summary.Note($"Wrote {output}.");
        }

        return rows;
    }
}
