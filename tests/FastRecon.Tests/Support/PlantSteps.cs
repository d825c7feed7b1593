using FastRecon.IO;
using FastRecon.Reconciliation;

namespace FastRecon.Tests.Support;

internal sealed record Reconciled(
    Findings Findings, double[] Values, double[] Deviations, double[] Adjustments, double[] ChiSquare, int[] Dof)
{
    public Estimates Estimates => new()
    {
        Values = Values,
        Deviations = Deviations,
        Adjustments = Adjustments,
        ChiSquare = ChiSquare,
        DegreesOfFreedom = Dof,
    };

    public static Reconciled For(Plant plant, double[] readings)
    {
        int cells = readings.Length, rows = cells / plant.Variables.Count;
        return new(new(), new double[cells], new double[cells], new double[cells], new double[rows], new int[rows]);
    }

    /// <summary>Everything about each row, to the bit.</summary>
    public IEnumerable<string> Describe() => Findings.Select((finding, row) =>
        $"{finding.Describe()} {ChiSquare[row]} {string.Join(' ', Row(Values, row))} "
        + $"{string.Join(' ', Row(Deviations, row))} {string.Join(' ', Row(Adjustments, row))}");

    public double[] Row(double[] table, int row) =>
        table.AsSpan(row * (table.Length / Dof.Length), table.Length / Dof.Length).ToArray();
}

internal static class PlantSteps
{
    public static TheoryData<ReconcileMethod> Methods => [.. Enum.GetValues<ReconcileMethod>()];

    public static Reconciled Run(this Reconciler reconciler, double[] readings, RunOptions? run = null)
    {
        Reconciled result = Reconciled.For(reconciler.Plant, readings);
        reconciler.Reconcile(readings, result.Findings, result.Estimates, run);
        return result;
    }

    public static Reconciled Run(
        this DynamicReconciler reconciler, double[] readings, DateTime[]? times = null, RunOptions? run = null)
    {
        Reconciled result = Reconciled.For(reconciler.Plant, readings);
        reconciler.Reconcile(readings, result.Findings, result.Estimates, times, run);
        return result;
    }

    public static ReconciledSnapshot Solve(
        this Plant plant, double[] readings, ReconcileMethod method = ReconcileMethod.Wls) =>
        new Reconciler(plant, new() { Method = method }).Reconcile(readings);

    public static string Names(this Plant plant, ReadOnlySpan<int> set) =>
        string.Join('|', set.ToArray().Select(j => plant.Variables[j].Name));

    /// <summary>The suspects and the alternatives, in alphabetical order.</summary>
    public static string[] Candidates(this Plant plant, Finding finding) =>
        [.. Enumerable.Range(0, finding.AlternativeCount)
            .Select(k => plant.Names(finding.Alternative(k)))
            .Append(plant.Names(finding.Suspects))
            .Order(StringComparer.Ordinal)];

    /// <summary>A published case, with its one snapshot.</summary>
    public static (Plant Plant, double[] Readings) Case(string name)
    {
        Plant plant = PlantFile.Load(Repository.Case($"reconciliation/{name}/plant.yaml"));
        string[][] data =
            [.. File.ReadLines(Repository.Case($"reconciliation/{name}/data.csv")).Select(line => line.Split(','))];
        return (plant,
            [.. plant.Variables.Select(variable => Array.IndexOf(data[0], variable.Name) is >= 0 and int column
                ? double.Parse(data[1][column])
                : double.NaN)]);
    }
}
