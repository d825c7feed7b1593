using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>Learns from the past of real plants, and judges their future.</summary>
internal static class MonitoringStudy
{
    // The constants were chosen without the last two plants.
    public static readonly string[] Plants =
        ["turbine", "air", "wastewater", "steam", "chillers", "network", "mast", "building"];
    private const int FirstSeed = 100, Seeds = 12;
    private static readonly string[] Columns =
        ["alarms", "events", "F1", "left", .. ForwardTrial.Kinds, "lasting", "creep", "fine"];

    public static void Run(PublicData data)
    {
        Console.WriteLine($"| plant | {string.Join(" | ", Columns)} |");
        Console.WriteLine($"|---|{string.Concat(Columns.Select(_ => "---|"))}");
        List<Dictionary<string, double>> inTime = [], alone = [];
        foreach (string name in Plants)
        {
            Table plant = data.Plant(name);
            ForwardTrial[] trials = [.. Enumerable
                .Range(FirstSeed, Seeds)
                .AsParallel()
                .AsOrdered()
                .Select(seed => new ForwardTrial(plant, seed))];
            SiteModel[] models = [.. trials.Select(trial => Judging.Learn(trial.History))];
            inTime.Add(trials.Zip(models, (trial, model) => trial.Score(rows => model.Judge(rows))).Pool());
            alone.Add(
                trials.Zip(models, (trial, model) => trial.Score(rows => model.Judge(rows, eachRow: true))).Pool());
            Print(name, inTime[^1]);
        }

        Print("mean", Mean(inTime));
        Print("mean, each row alone", Mean(alone));
        Labelled(data, eachRow: false);
        Labelled(data, eachRow: true);
    }

    private static void Labelled(PublicData data, bool eachRow)
    {
        LabelledTrials trials = new(data, (past, future) => Judging.Learn(past).Judge(future, eachRow));
        SiteModel tennessee = Judging.Learn(data.TennesseeTraining());
        (double f1, double blamed, double riverFound) = trials.River();
        (double s, double alarms, double attacksFound) = trials.WaterNetwork();
        (double falseAlarms, double detected) =
            data.ScoreTennessee(run => tennessee.Run(run, eachRow).Findings.Select(row => row.Score));
        Console.WriteLine($"\n{(eachRow ? "Each row alone" : "Through time")}:");
        Console.WriteLine($"river: F1 {f1:F2}, found {riverFound:P1}, sound readings blamed {blamed:P2}");
        Console.WriteLine($"water network: S {s:F2}, found {attacksFound:P1}, false alarms {alarms:P1}");
        Console.WriteLine($"Tennessee Eastman: detected {detected:P1}, false alarms {falseAlarms:P1}");
    }

    /// <summary>The mean of <c>left</c>, a ratio, is geometric.</summary>
    private static Dictionary<string, double> Mean(List<Dictionary<string, double>> plants) => Columns.ToDictionary(
        column => column,
        column => column == "left"
            ? Math.Exp(plants.Average(plant => Math.Log(plant[column])))
            : plants.Select(plant => plant[column]).Where(double.IsFinite).Average());

    private static void Print(string name, Dictionary<string, double> figures) =>
        Console.WriteLine(
            $"| {name} | {string.Join(" | ", Columns.Select(column => Cell(column, figures[column])))} |");

    private static string Cell(string column, double value) =>
        double.IsNaN(value) ? "–"
            : column == "events" ? $"{value:F1}"
            : column == "alarms" ? $"{value:F3}"
            : $"{value:F2}";
}
