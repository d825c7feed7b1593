using FastRecon.IO.Plants;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Commands.Plants;

/// <summary>What <c>analyze</c> says about a plant.</summary>
internal static class PlantSummary
{
    private const int MostEquationsInGrid = 24, MostContributions = 4;

    public static string Name(VariableClass kind) => kind.ToString().ToLowerInvariant();

    public static void Write(Summary summary, Plant plant, ReadOnlySpan<double> typicalReadings)
    {
        PlantAnalysis analysis = new(plant, typicalReadings);
        IEnumerable<string> counts = analysis.Variables.CountBy(variable => variable.Class)
            .OrderBy(kind => kind.Key)
            .Select(kind => $"{kind.Value:N0} {Name(kind.Key)}");
        summary.Line($"Plant: {Wording.Count(plant.Variables.Count, "variable")} ({string.Join(", ", counts)}) "
            + $"and {Wording.Count(plant.Equations.Count, "equation")}.");
        summary.Line($"Degrees of freedom: {analysis.DegreesOfFreedom:N0}{(plant.MaxLag > 0 ? " for each row" : "")}.");
        WriteParts(summary, plant);
        summary.Line();
        summary.Line(
            "In each variable's own units. A bias of the detectable size fails its test in nine rows out of ten.");
        summary.Table(
            ["variable", "class", "sigma", "sd of estimate", "detectable bias"],
            analysis.Variables.Select(variable => new[]
            {
                variable.Name, Name(variable.Class), Summary.Number(variable.Sigma), Summary.Number(variable.Deviation),
                Summary.Number(variable.DetectableBias),
            }));
        WriteOutputs(summary, analysis);
        if (analysis.PrecisionIsIndicative)
        {
            summary.Line(
                "These precisions depend on the operating point, and are for a made-up one. "
                    + "Give --data FILE for the real one.");
        }

        summary.Line();
        if (analysis.DegreesOfFreedom == 0)
        {
            summary.Line("No reading is checked by another, so no fault can be detected.");
            return;
        }

        WriteSignatures(summary, analysis);
        summary.Line();
        if (analysis.Groups.Count == 0)
        {
            summary.Line("A fault on any one redundant meter can be told from a fault on any other.");
        }

        foreach (IReadOnlyList<string> group in analysis.Groups)
        {
            summary.Line($"Cannot be told apart: {string.Join(", ", group)}.");
        }
    }

    private static void WriteParts(Summary summary, Plant plant)
    {
        foreach (Equation tank in plant.Nodes.Where(node => node.HasStock))
        {
            string unit = PlantReader.Periods.First(period => period.Value == tank.Per).Key;
            summary.Line(
                $"{tank.Name} holds a stock, with flows per {unit}. The figures take rows to be one such step apart.");
        }

        IEnumerable<int> several = Enumerable.Range(0, plant.Count).Where(j => plant.Owner(j) != j);
        foreach (IGrouping<int, string> meters in several.GroupBy(plant.Owner, j => plant.Variables[j].Name))
        {
            summary.Line($"{plant.Variables[meters.Key].Name} is read by {string.Join(", ", meters)}.");
        }
    }

    private static void WriteOutputs(Summary summary, PlantAnalysis analysis)
    {
        if (analysis.Outputs.Count == 0)
        {
            return;
        }

        summary.Line();
        summary.Line("Outputs, each with the meters that its variance comes from. Calibrate the first of them first.");
        summary.Table(["output", "value", "sd", "meters"], analysis.Outputs.Select(output => new[]
        {
            output.Name,
            Summary.Number(output.Value),
            Summary.Number(output.Deviation),
            double.IsNaN(output.Value) ? "none: it has no value here" : string.Join(", ", output.Contributions
                .Take(MostContributions)
                .Select(part => FormattableString.Invariant($"{part.Meter} {100 * part.Share:0}%"))),
        }));
    }

    private static void WriteSignatures(Summary summary, PlantAnalysis analysis)
    {
        IReadOnlyList<string> equations = analysis.RedundancyEquations;
        IEnumerable<VariableAnalysis> meters = analysis.Variables.Where(variable => variable.Signature.Count > 0);
        summary.Line("Fault signatures: the redundancy equations that each meter is in.");
        if (equations.Count > MostEquationsInGrid)
        {
            summary.Table(
                ["meter", "equations"],
                meters.Select(meter => new[] { meter.Name, Wording.List(meter.Signature.Select(i => equations[i])) }));
            return;
        }

        summary.Table(
            ["meter", .. equations.Select((_, i) => $"{i + 1}")],
            meters.Select(meter =>
                (string[])[meter.Name, .. equations.Select((_, i) => meter.Signature.Contains(i) ? "x" : ".")]));
        summary.Line($"  {string.Join("; ", equations.Select((name, i) => $"{i + 1}: {name}"))}");
    }
}
