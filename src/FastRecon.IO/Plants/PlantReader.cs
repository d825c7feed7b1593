using FastRecon.Reconciliation;
using YamlDotNet.RepresentationModel;

namespace FastRecon.IO.Plants;

/// <summary>Hands a plant file's sections to a <see cref="PlantBuilder"/>, each item with its line.</summary>
internal sealed class PlantReader
{
    private const int CurrentVersion = 1;
    private static readonly string[] Sections = ["streams", "variables", "equations", "correlations", "formatVersion"];
    private static readonly string[] VariableKeys = ["sigma", "tag", "min", "max", "start"], StreamKeys = ["from", "to", .. VariableKeys, "assays"];
    private readonly PlantBuilder _builder = new();

    public Plant Read(YamlNode root)
    {
        Dictionary<string, YamlNode> sections = root.Fields("The plant file", Sections);
        if (sections.GetValueOrDefault("formatVersion") is YamlNode version && version.Number("formatVersion") != CurrentVersion)
        {
            throw YamlShapes.Error(
                version, $"The plant has formatVersion {version}, and this FastRecon reads {CurrentVersion}. A newer FastRecon may read it.");
        }

        foreach ((YamlNode name, YamlNode stream) in sections.GetValueOrDefault("streams")?.Entries("'streams'") ?? [])
        {
            ReadStream(name, stream);
        }

        foreach ((YamlNode name, YamlNode variable) in sections.GetValueOrDefault("variables")?.Entries("'variables'") ?? [])
        {
            _builder.Variable(Variable(name, variable.Fields($"The variable '{name.Text("A name")}'", VariableKeys)));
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
                : throw YamlShapes.Error(correlation, "A correlation must be two names and a number, such as [feed, conc, 0.2].");
        }

        _builder.Place = "";
        return _builder.Build();
    }

    private void ReadStream(YamlNode key, YamlNode stream)
    {
        string name = key.Text("A name");
        Dictionary<string, YamlNode> fields = stream.Fields($"The stream '{name}'", StreamKeys);
        _builder.Stream(Variable(key, fields), fields.GetValueOrDefault("from")?.Text("'from'"), fields.GetValueOrDefault("to")?.Text("'to'"));
        foreach ((YamlNode component, YamlNode assay) in fields.GetValueOrDefault("assays")?.Entries("'assays'") ?? [])
        {
            _builder.Assay(name, Variable(component, assay.Fields($"The assay '{name}.{component.Text("A name")}'", VariableKeys)));
        }
    }

    private PlantVariable Variable(YamlNode name, Dictionary<string, YamlNode> fields)
    {
        YamlNode? sigma = fields.GetValueOrDefault("sigma");
        bool isRelative = sigma?.Text("'sigma'").EndsWith('%') ?? false;
        double? size = sigma?.Number("'sigma'", isRelative ? "%" : "");
        _builder.Place = name.Place();
        return size <= 0
            ? throw YamlShapes.Error(sigma!, $"The sigma of '{name}' must be positive, not {sigma}. Leave it out if there is no meter.")
            : new(name.Text("A name"))
            {
                Sigma = isRelative ? size / 100 : size,
                SigmaIsRelative = isRelative,
                Tag = fields.GetValueOrDefault("tag")?.Text("'tag'"),
                Min = fields.GetValueOrDefault("min")?.Number("'min'") ?? double.NegativeInfinity,
                Max = fields.GetValueOrDefault("max")?.Number("'max'") ?? double.PositiveInfinity,
                Start = fields.GetValueOrDefault("start")?.Number("'start'"),
            };
    }
}
