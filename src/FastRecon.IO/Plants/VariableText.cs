using System.Globalization;
using System.Text.RegularExpressions;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;
using YamlDotNet.RepresentationModel;

namespace FastRecon.IO.Plants;

/// <summary>Reads the keys that every variable may have.</summary>
internal static partial class VariableText
{
    public static readonly string[] Keys = ["sigma", "tag", "min", "max", "start"];

    /// <summary>The variable, and its meters if it has several. It is then unmeasured itself.</summary>
    public static (PlantVariable Variable, PlantVariable[] Meters) Read(
        string name, Dictionary<string, YamlNode> fields)
    {
        YamlNode? tag = fields.GetValueOrDefault("tag"), sigma = fields.GetValueOrDefault("sigma");
        YamlNode?[] tags = tag is YamlSequenceNode list ? [.. list.Children] : [tag];
        YamlNode?[] sigmas = sigma is YamlSequenceNode each ? [.. each.Children] : [.. tags.Select(_ => sigma)];
        if (tags.Length == 0 || sigmas.Length != tags.Length)
        {
            throw YamlShapes.Error(
                tags.Length == 0 ? tag! : sigma!,
                $"'{name}' has {Wording.Count(tags.Length, "tag")} and {Wording.Count(sigmas.Length, "sigma")}. "
                + "List its meters as tag: [A, B], with one sigma for all or one for each.");
        }

        PlantVariable variable = new(name)
        {
            Min = fields.GetValueOrDefault("min")?.Number("'min'") ?? double.NegativeInfinity,
            Max = fields.GetValueOrDefault("max")?.Number("'max'") ?? double.PositiveInfinity,
            Start = fields.GetValueOrDefault("start")?.Number("'start'"),
        };
        return tags.Length == 1
            ? (WithSigma(variable with { Tag = tags[0]?.Text("'tag'") }, sigmas[0]), [])
            : (variable, [.. tags.Zip(sigmas, Meter)]);

        PlantVariable Meter(YamlNode? own, YamlNode? size) =>
            WithSigma(new(own!.Text("A tag")) { Start = variable.Start }, size);
    }

    private static PlantVariable WithSigma(PlantVariable variable, YamlNode? sigma)
    {
        if (sigma is null)
        {
            return variable;
        }

        string text = sigma.Text("'sigma'");
        if (!text.Contains('%'))
        {
            return variable with { Sigma = Positive(sigma.Number("'sigma'")) };
        }

        Match parts = Relative().Match(text);
        return variable with
        {
            Sigma = Positive(Part(parts.Groups["share"].Value)) / 100,
            SigmaIsRelative = true,
            SigmaFloor = parts.Groups["floor"].Success ? Part(parts.Groups["floor"].Value) : 0,
        };

        double Part(string digits) =>
            double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value)
                ? value
                : throw YamlShapes.Error(
                    sigma,
                    "'sigma' must be a number with a decimal point, as in 0.5, 2% or 1% + 0.1, "
                    + $"not {Wording.Quote(text)}.");

        double Positive(double size) => size > 0 ? size : throw YamlShapes.Error(
            sigma, $"The sigma of '{variable.Name}' must be positive, not {sigma}. Leave it out if there is no meter.");
    }

    [GeneratedRegex(@"^(?:(?<floor>[^%]+)(?<![eE])\+(?<share>[^%]+)%|(?<share>[^%]+)%\s*(?:\+(?<floor>[^%]+))?)$")]
    private static partial Regex Relative();
}
