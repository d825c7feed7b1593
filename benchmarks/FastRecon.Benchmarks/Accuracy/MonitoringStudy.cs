using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>False alarms and isolation of each fitting method on the public plant data.</summary>
internal static class MonitoringStudy
{
    private const int Seeds = 5;

    public static void Run(PublicData data)
    {
        (string Name, Table Table)[] plants =
            [("turbine 2011", data.GasTurbine(2011)), ("turbine 2012", data.GasTurbine(2012)),
                ("air quality", data.AirQuality()), ("wastewater", data.Wastewater())];
        Console.WriteLine($"| method | {string.Join(" | ", plants.Select(plant => plant.Name))} | Tennessee Eastman |");
        Console.WriteLine($"|---|{string.Concat(plants.Select(_ => "---|"))}---|");
        foreach (PcaMethod method in Enum.GetValues<PcaMethod>())
        {
            IEnumerable<(double FalseAlarms, double Found)> results = plants.Select(plant => Biases(plant.Table, method)).Append(Tennessee(data, method));
            Console.WriteLine($"| {method} | {string.Join(" | ", results.Select(result => $"{100 * result.FalseAlarms:F1}% / {100 * result.Found:F1}%"))} |");
        }
    }

    private static (double FalseAlarms, double Named) Biases(Table plant, PcaMethod method)
    {
        (double FalseAlarms, double Named)[] trials = [.. Enumerable.Range(0, Seeds).Select(seed =>
        {
            InjectedBiases trial = InjectedBiases.Into(plant, seed);
            Findings found = Diagnose(RobustPca.Fit(trial.Training.Values, plant.Tags, new() { Method = method }), trial.Test);
            return trial.Score(row => found[row].Status is RowStatus.Fault or RowStatus.Upset, row => [.. found[row].Suspects]);
        })];
        return (trials.Average(trial => trial.FalseAlarms), trials.Average(trial => trial.Named));
    }

    private static (double FalseAlarms, double Detected) Tennessee(PublicData data, PcaMethod method)
    {
        Table training = data.TennesseeTraining();
        PcaModel model = RobustPca.Fit(training.Values, training.Tags, new() { Method = method });
        return data.ScoreTennessee(run => Diagnose(model, run).Select(finding => finding.Score));
    }

    private static Findings Diagnose(PcaModel model, Table rows)
    {
        Findings findings = new();
        model.Diagnose(rows.Values, findings);
        return findings;
    }
}
