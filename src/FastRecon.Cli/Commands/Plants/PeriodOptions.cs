using System.CommandLine;
using System.Text;
using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Plants;
using FastRecon.IO.Writing;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Commands.Plants;

/// <summary>The options for what a whole run adds up to: its totals, and the sigmas that it shows.</summary>
internal sealed class PeriodOptions
{
    private readonly Option<string?> _totals =
        Flags.Text("--totals", "FILE", "A table of the period's totals: each stream, and each node's imbalance.");

    private readonly Option<TimeSpan?> _per = Flags.Choice(
        "--per",
        "The time that flows are per, for the totals. Default: that of the stocks, or each row is an amount.",
        [.. PlantReader.Periods.Where(period => period.Value is not null)
            .Select(period => (period.Key, period.Value!.Value))]);

    private readonly Option<string?> _sigmas =
        Flags.Text("--sigmas", "FILE.yaml", "Write the sigmas that the data show, to paste into the plant file.");

    public void AddTo(Command command) => Array.ForEach<Option>([_totals, _per, _sigmas], command.Add);

    public TimeSpan? FlowsPer(Invocation call) => call.Get(_per);

    /// <summary>The two paths, each null if it is not wanted.</summary>
    public (string? Totals, string? Sigmas) Claim(Invocation call) => (
        OutputOption.ClaimTable(call, call.Get(_totals)),
        call.Get(_sigmas) is string sigmas ? call.ClaimOutput(sigmas) : null);

    public static void WriteTotals(Invocation call, string path, PeriodTotals totals)
    {
        string[] numbers = ["measured", "reconciled", "sd", "sd_lasting", "coverage"];
        TableSchema schema =
            new(RowKey.Label, [new("kind", IsText: true), .. numbers.Select(name => new TableColumn(name))], "name");
        using TableWriter writer = call.CreateTable(path, schema);
        TableBlock block = TableBlock.Empty(schema);
        foreach (StreamTotal each in totals.Streams)
        {
            Add(
                each.Name,
                "stream",
                each.Measured,
                each.Reconciled,
                each.Deviation,
                each.LastingDeviation,
                each.Coverage);
        }

        foreach (NodeTotal each in totals.Nodes)
        {
            Add(each.Name, "node", each.Measured, each.Reconciled, double.NaN, double.NaN, each.Coverage);
        }

        writer.Take(block);
        writer.Complete();
        NoteWritten(call, path);

        void Add(string name, string kind, params ReadOnlySpan<double> cells)
        {
            int row = block.Add(label: name);
            block.TextRow(row)[0] = kind;
            cells.CopyTo(block.Row(row));
        }
    }

    public static void WriteSigmas(Invocation call, string path, ReconcileStream stream)
    {
        if (stream.EstimateSigmas() is not SigmaEstimates estimates)
        {
            call.Warn(
                "No sigmas were written: "
                    + $"they need {SigmaEstimates.LeastRows} rows in which noisy readings check each other.");
            return;
        }

        byte[] text = Encoding.UTF8.GetBytes(SigmaText.Of(stream.Plant, estimates.Meters));
        using OutputFile? file = path == Invocation.Standard ? null : new(path);
        (file?.Stream ?? call.Terminal.Output).Write(text);
        file?.Commit();
        NoteWritten(call, path);
    }

    private static void NoteWritten(Invocation call, string path)
    {
        if (path != Invocation.Standard)
        {
            call.Summary.Note($"Wrote {path}.");
        }
    }
}
