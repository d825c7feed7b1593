using System.Globalization;
using FastRecon.Reconciliation;
using YamlDotNet.Serialization;

namespace FastRecon.IO.Plants;

/// <summary>Writes sigmas in the places that they have in a plant file.</summary>
internal static class SigmaText
{
    /// <param name="plant">The plant.</param>
    /// <param name="meters">Some of its measured variables, with other sigmas.</param>
    public static string Of(Plant plant, IReadOnlyList<PlantVariable> meters)
    {
        Dictionary<string, PlantVariable> changed = meters.ToDictionary(meter => meter.Name);
        Dictionary<string, object> file = [];
        IEnumerable<int> measured =
            Enumerable.Range(0, plant.Count).Where(j => plant.AllVariables[j].Sigma is not null);
        foreach (IGrouping<int, PlantVariable> own in measured.GroupBy(plant.Owner, j => plant.AllVariables[j]))
        {
            if (own.Any(meter => changed.ContainsKey(meter.Name)))
            {
                string[] sigmas = [.. own.Select(meter => Sigma(changed.GetValueOrDefault(meter.Name, meter)))];
                Path(plant, own.Key).Aggregate(file, Section)["sigma"] = sigmas.Length == 1 ? sigmas[0] : sigmas;
            }
        }

        return "# Sigmas estimated from the data. Each replaces the one in the same place in the plant file.\n"
            + new SerializerBuilder().WithNewLine("\n").Build().Serialize(file);
    }

    private static Dictionary<string, object> Section(Dictionary<string, object> parent, string key)
    {
        parent.TryAdd(key, new Dictionary<string, object>());
        return (Dictionary<string, object>)parent[key];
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
