using System.Text.Json;
using System.Text.Json.Nodes;
using FastRecon.IO.Plants;
using FastRecon.Monitoring;
using FastRecon.Reconciliation;
using FastRecon.Signals;

namespace FastRecon.Native;

/// <summary>Analyses and summaries as JSON, with null for no value. Later versions only add keys.</summary>
internal static class Accounts
{
    public static void Write(this JsonObject account, Stream stream)
    {
        using Utf8JsonWriter writer = new(stream);
        account.WriteTo(writer);
    }

    public static JsonObject Of(SiteModel model)
    {
        ModelAnalysis? alone = model.Whole is PcaModel whole ? new(whole) : null;
        return new()
        {
            ["units"] =
                List(model.Members(), member => new JsonObject { ["tag"] = member.Tag, ["unit"] = member.Unit }),
            ["tags"] = List(model.Units.SelectMany(unit => unit.Analyse(), (unit, tag) => (unit, tag)), Watched),
            ["each_row"] = List(alone?.Tags ?? [], tag => new JsonObject
            {
                ["tag"] = tag.Name,
                ["spread"] = Number(tag.Spread),
                ["detectable_bias"] = Number(tag.DetectableBias),
                ["reconstruction_error"] = Number(tag.ReconstructionError),
                ["has_redundancy"] = tag.HasRedundancy,
            }),
            ["groups"] = List(alone?.Groups ?? [], Texts),
        };
    }

    public static JsonObject Of(PlantAnalysis plant) => new()
    {
        ["degrees_of_freedom"] = plant.DegreesOfFreedom,
        ["precision_is_indicative"] = plant.PrecisionIsIndicative,
        ["variables"] = List(plant.Variables, variable => new JsonObject
        {
            ["variable"] = variable.Name,
            ["class"] = Word(variable.Class),
            ["sigma"] = Number(variable.Sigma),
            ["sd"] = Number(variable.Deviation),
            ["detectable_bias"] = Number(variable.DetectableBias),
            ["signature"] = Texts(variable.Signature.Select(equation => plant.RedundancyEquations[equation])),
        }),
        ["outputs"] = List(plant.Outputs, Output),
        ["groups"] = List(plant.Groups, Texts),
    };

    public static JsonObject Of(RowStream stream, IReadOnlyList<WorkItem> worklist)
    {
        JsonObject account = new()
        {
            ["rows"] = stream.Rows,
            ["last_time"] = stream.LastTime is DateTime time ? Rows.ToNanoseconds(time) : null,
            ["notices"] = Texts(stream.Notices()),
            ["worklist"] = List(worklist, item => new JsonObject
            {
                ["suspect"] = stream.Suspects[item.Headline.Suspect],
                ["needs_attention"] = item.NeedsAttention,
                ["kind"] = Word(item.Headline.Kind),
                ["size"] = Number(item.Headline.Size),
                ["is_open"] = item.Headline.IsOpen,
                ["events"] = item.Events,
                ["rows"] = item.Rows,
            }),
        };
        if (stream is ReconcileStream plant)
        {
            PeriodTotals totals = plant.Totals();
            account["totals"] = new JsonArray([.. totals.Streams.Select(Total), .. totals.Nodes.Select(Total)]);
            account["sigmas"] = plant.EstimateSigmas() is SigmaEstimates sigmas
                ? SigmaText.Of(plant.Plant, sigmas.Meters)
                : null;
        }
        else if (stream is ValidateStream sensor)
        {
            account["limits"] = new JsonArray(sensor.Limits.Low, sensor.Limits.High);
            account["offset"] = Number(sensor.Offset);
        }

        return account;
    }

    private static JsonObject Watched((SiteUnit Unit, WatchedTag Tag) each) => new()
    {
        ["tag"] = each.Tag.Name,
        ["unit"] = each.Unit.Name,
        ["spread"] = Number(each.Tag.Spread),
        ["lasting_bias"] = Number(each.Tag.LastingBias),
        ["drift"] = Number(each.Tag.Drift),
        ["stuck_rows"] = each.Tag.StuckRows,
        ["error"] = Number(each.Tag.Error),
    };

    private static JsonObject Output(OutputAnalysis output) => new()
    {
        ["output"] = output.Name,
        ["value"] = Number(output.Value),
        ["sd"] = Number(output.Deviation),
        ["contributions"] =
            new JsonObject(output.Contributions.Select(part => KeyValuePair.Create(part.Meter, Number(part.Share)))),
    };

    private static JsonObject Total(StreamTotal total) => new()
    {
        ["name"] = total.Name,
        ["kind"] = "stream",
        ["measured"] = Number(total.Measured),
        ["reconciled"] = Number(total.Reconciled),
        ["sd"] = Number(total.Deviation),
        ["sd_lasting"] = Number(total.LastingDeviation),
        ["coverage"] = Number(total.Coverage),
    };

    private static JsonObject Total(NodeTotal total) => new()
    {
        ["name"] = total.Name,
        ["kind"] = "node",
        ["measured"] = Number(total.Measured),
        ["reconciled"] = Number(total.Reconciled),
        ["coverage"] = Number(total.Coverage),
    };

    private static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;

    private static string Word(Enum value) => value.ToString().ToLowerInvariant();

    private static JsonArray Texts(IEnumerable<string> texts) => List(texts, text => text);

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) =>
        new([.. items.Select(describe)]);
}
