using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>Gross errors found, sound meters blamed and rms error of each method on the steam network.</summary>
internal static class GrossErrorStudy
{
    private const int Snapshots = 20_000;
    private static readonly int[] ErrorCounts = [0, 1, 3, 5];

    public static void Run(Network steam)
    {
        Plant plant = PlantFile.Parse(steam.Yaml(j => $"sigma: {GrossErrors.RelativeSigma * steam.Pipes[j].Flow}"));
        Console.WriteLine(
            "| method | "
                + $"{string.Join(" | ", ErrorCounts.Select(count => count == 1 ? "1 error" : $"{count} errors"))} |");
        Console.WriteLine($"|---|{string.Concat(ErrorCounts.Select(_ => "---|"))}");
        foreach (ReconcileMethod method in Enum.GetValues<ReconcileMethod>())
        {
            Reconciler reconciler = new(plant, new() { Method = method });
            Console.WriteLine(
                $"| {method} | "
                    + $"{string.Join(" | ", ErrorCounts.Select(count => Trial(reconciler, steam.Flows, count)))} |");
        }
    }

    private static string Trial(Reconciler reconciler, double[] flows, int errors)
    {
        GrossErrors trial = GrossErrors.In(flows, errors, Snapshots, seed: errors);
        (Findings findings, double[] values) = (new(), new double[trial.Snapshots.Length]);
        reconciler.Reconcile(trial.Snapshots, findings, new() { Values = values });
        (double found, double blamed, double rms) = trial.Score(row => [.. findings[row].Suspects], values);
        return $"{(errors == 0 ? "–" : $"{found:F3}")} / {blamed:F3} / {rms:F2}";
    }
}
