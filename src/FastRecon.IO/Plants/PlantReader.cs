using FastRecon.IO.Values;
using FastRecon.Reconciliation;
using YamlDotNet.RepresentationModel;

namespace FastRecon.IO.Plants;

/// <summary>Hands a plant file's sections to a <see cref="PlantBuilder"/>, each item with its line.</summary>
internal sealed class PlantReader
{
    // Version 2 only adds keys and functions, so both are read alike.
    private const int CurrentVersion = 2;
    private static readonly string[] Sections =
        ["constants", "streams", "nodes", "variables", "equations", "outputs", "correlations", "formatVersion"];

    private static readonly string[] StreamKeys = ["from", "to", .. VariableText.Keys, "assays"];
    private static readonly string[] NodeKeys = ["stock", "per"];

    /// <summary>The times that a flow may be per.</summary>
    public static readonly OrderedDictionary<string, TimeSpan?> Periods = new()
    {
        ["s"] = TimeSpan.FromSeconds(1),
        ["min"] = TimeSpan.FromMinutes(1),
        ["h"] = TimeSpan.FromHours(1),
        ["d"] = TimeSpan.FromDays(1),
        ["row"] = null,
    };

    private readonly PlantBuilder _builder = new();

    public Plant Read(YamlNode root)
    {
        Dictionary<string, YamlNode> sections = root.Fields("The plant file", Sections);
        if (sections.GetValueOrDefault("formatVersion") is YamlNode version
            && version.Number("formatVersion") is not (1 or CurrentVersion))
        {
            throw YamlShapes.Error(version, $"The plant has formatVersion {version}, and this FastRecon reads up to "
                + $"{CurrentVersion}. A newer FastRecon may read it.");
        }

        foreach ((YamlNode name, YamlNode value) in Section("constants"))
        {
            _builder.Place = name.Place();
            _builder.Constant(name.Text("A name"), value.Number($"The constant '{name}'"));
        }

        foreach ((YamlNode name, YamlNode stream) in Section("streams"))
        {
            ReadStream(name, stream);
        }

        foreach ((YamlNode name, YamlNode variable) in Section("variables"))
        {
            _builder.Variable(
                Variable(name, "", variable.Fields($"The variable '{name.Text("A name")}'", VariableText.Keys)));
        }

        foreach ((YamlNode name, YamlNode node) in Section("nodes"))
        {
            ReadNode(name, node);
        }

        foreach ((YamlNode name, YamlNode formula) in Section("outputs"))
        {
            _builder.Place = name.Place();
            _builder.Output(name.Text("A name"), formula.Text($"The output '{name}'"));
        }

        foreach (YamlNode equation in sections.GetValueOrDefault("equations")?.Items("'equations'") ?? [])
        {
            _builder.Place = equation.Place();
            _builder.Equation(equation.Text("An equation"));
        }

        foreach (YamlNode correlation in sections.GetValueOrDefault("correlations")?.Items("'correlations'") ?? [])
        {
            _builder.Place = correlation.Place();
            _ = correlation.Items("A correlation") is [YamlNode first, YamlNode second, YamlNode coefficient]
                ? _builder.Correlation(first.Text("A name"), second.Text("A name"), coefficient.Number("A correlation"))
                : throw YamlShapes.Error(
                    correlation, "A correlation must be two names and a number, such as [feed, conc, 0.2].");
        }

        _builder.Place = "";
        return _builder.Build();

        IEnumerable<KeyValuePair<YamlNode, YamlNode>> Section(string key) =>
            sections.GetValueOrDefault(key)?.Entries($"'{key}'") ?? [];
    }

    private void ReadStream(YamlNode key, YamlNode stream)
    {
        string name = key.Text("A name");
        Dictionary<string, YamlNode> fields = stream.Fields($"The stream '{name}'", StreamKeys);
        _builder.Stream(
            Variable(key, "", fields),
            fields.GetValueOrDefault("from")?.Text("'from'"),
            fields.GetValueOrDefault("to")?.Text("'to'"));
        foreach ((YamlNode component, YamlNode assay) in fields.GetValueOrDefault("assays")?.Entries("'assays'") ?? [])
        {
            string what = $"The assay '{name}.{component.Text("A name")}'";
            _builder.Assay(name, Variable(component, $"{name}.", assay.Fields(what, VariableText.Keys)));
        }
    }

    private void ReadNode(YamlNode key, YamlNode node)
    {
        string name = key.Text("A name");
        string choices = $"{string.Join(", ", Periods.Keys.SkipLast(1))}, or row for amounts since the row before";
        Dictionary<string, YamlNode> fields = node.Fields($"The node '{name}'", NodeKeys);
        YamlNode stock = fields.GetValueOrDefault("stock")
            ?? throw YamlShapes.Error(key, $"The node '{name}' needs a stock, such as stock: {{tag: LI-1, sigma: 5}}.");
        YamlNode per = fields.GetValueOrDefault("per")
            ?? throw YamlShapes.Error(
                key, $"The node '{name}' needs 'per', the time that its flows are per: {choices}.");
        if (!Periods.TryGetValue(per.Text("'per'"), out TimeSpan? period))
        {
            throw YamlShapes.Error(per, $"'per' must be one of {choices}, not {Wording.Quote(per.Text("'per'"))}.");
        }

        YamlNode stockKey = node.Entries("A node").First(entry => entry.Key.Text("A key") == "stock").Key;
        _builder.Stock(
            name, Variable(stockKey, $"{name}.", stock.Fields($"The stock of '{name}'", VariableText.Keys)), period);
    }

    /// <summary>Reads a variable whose full name has this prefix, and adds its meters if it has several.</summary>
    private PlantVariable Variable(YamlNode key, string prefix, Dictionary<string, YamlNode> fields)
    {
        _builder.Place = key.Place();
        (PlantVariable variable, PlantVariable[] meters) = VariableText.Read(key.Text("A name"), fields);
        Array.ForEach(meters, meter => _builder.Meter(prefix + variable.Name, meter));
        return variable;
    }
}
