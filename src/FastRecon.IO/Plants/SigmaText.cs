using System.Globalization;
using FastRecon.Reconciliation;
using YamlDotNet.RepresentationModel;

namespace FastRecon.IO.Plants;

/// <summary>Writes sigmas in the places that they have in a plant file.</summary>
internal static class SigmaText
{
    /// <param name="plant">The plant.</param>
    /// <param name="meters">Some of its measured variables, with other sigmas.</param>
    public static string Of(Plant plant, IReadOnlyList<PlantVariable> meters)
    {
        Dictionary<string, PlantVariable> changed = meters.ToDictionary(meter => meter.Name);
        YamlMappingNode file = [];
        IEnumerable<int> measured =
            Enumerable.Range(0, plant.Count).Where(j => plant.AllVariables[j].Sigma is not null);
        foreach (IGrouping<int, PlantVariable> own in measured.GroupBy(plant.Owner, j => plant.AllVariables[j]))
        {
            if (own.Any(meter => changed.ContainsKey(meter.Name)))
            {
                YamlNode[] sigmas = [.. own.Select(meter => Sigma(changed.GetValueOrDefault(meter.Name, meter)))];
                YamlMappingNode place = Path(plant, own.Key).Aggregate(file, Section);
                place.Add("sigma", sigmas.Length == 1 ? sigmas[0] : new YamlSequenceNode(sigmas));
            }
        }

        // The serializer would need reflection, which the C library has not.
        using StringWriter text = new() { NewLine = "\n" };
        text.WriteLine("# Sigmas estimated from the data. Each replaces the one in the same place in the plant file.");
        new YamlStream(new YamlDocument(file)).Save(text, assignAnchors: false);
        return $"{text.ToString().TrimEnd().TrimEnd('.').TrimEnd()}\n";
    }

    private static YamlMappingNode Section(YamlMappingNode parent, string key)
    {
        if (!parent.Children.ContainsKey(key))
        {
            parent.Add(key, new YamlMappingNode());
        }

        return (YamlMappingNode)parent[key];
    }

    private static string[] Path(Plant plant, int j)
    {
        PlantVariable variable = plant.AllVariables[j];
        if (variable.Kind >= 0)
        {
            string stream = plant.AllVariables[j % plant.Flows.Count].Name;
            return variable.Kind == 0
                ? ["streams", stream]
                : ["streams", stream, "assays", variable.Name[(stream.Length + 1)..]];
        }

        return Array.Find(plant.Nodes, node => node.HasStock && node.Terms[^2].Variable == j) is Equation tank
            ? ["nodes", tank.Name, "stock"]
            : ["variables", variable.Name];
    }

    private static string Sigma(PlantVariable meter) => !meter.SigmaIsRelative ? Digits(meter.Sigma)
        : $"{Digits(100 * meter.Sigma)}%{(meter.SigmaFloor > 0 ? $" + {Digits(meter.SigmaFloor)}" : "")}";

    private static string Digits(double? value) => value!.Value.ToString("G3", CultureInfo.InvariantCulture);
}
