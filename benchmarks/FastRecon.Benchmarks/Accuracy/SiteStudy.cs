using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>Real plants side by side in one table, each against itself alone.</summary>
internal static class SiteStudy
{
    private const int FirstSeed = 100, Seeds = 3;

    public static void Run(PublicData data)
    {
        Table[] whole = [.. MonitoringStudy.Plants.Select(data.Plant)];
        int rows = whole.Min(plant => plant.Rows);
        ForwardTrial[][] sites = [.. Enumerable.Range(FirstSeed, Seeds).Select(seed =>
            whole.Select((plant, k) => new ForwardTrial(plant.Where(row => row < rows), (seed * whole.Length) + k))
                .ToArray())];
        SiteModel[] models =
            [.. sites.Select(site => Judging.Learn(Table.SideBySide([.. site.Select(trial => trial.History)])))];

        Console.WriteLine("| plant | alarms alone | on the site | F1 alone | on the site |\n|---|---|---|---|---|");
        foreach ((int k, string name) in MonitoringStudy.Plants.Index())
        {
            Dictionary<string, double> alone = sites
                .Select(
                    site => Judging.Learn(site[k].History) is var own ? site[k].Score(future => own.Judge(future)) : [])
                .Pool();
            Dictionary<string, double> together =
                sites.Zip(models, (site, model) => site[k].Score(future => JudgeAmong(model, site, k, future))).Pool();
            Console.WriteLine(
                $"| {name} | {alone["alarms"]:F3} | {together["alarms"]:F3} | {alone["F1"]:F2} | "
                    + $"{together["F1"]:F2} |");
        }
    }

    /// <summary>A row alarms for a plant when it blames one of its tags, or a unit with any of them is upset.</summary>
    private static Verdicts JudgeAmong(SiteModel model, ForwardTrial[] site, int plant, Table future)
    {
        Table all = Table.SideBySide([.. site.Select((trial, k) => k == plant ? future : trial.Future)]);
        int first = site.Take(plant).Sum(trial => trial.Future.Columns);
        string[] tags = all.Tags[first..(first + future.Columns)];
        SiteMonitor monitor = new(model);
        StreamResults results = new();
        monitor.Judge(all.Values, results);
        SensorEvent[] upsets = [.. results.Events.ToArray().Concat(monitor.OpenEvents())
            .Where(found => found.Status == RowStatus.Upset && model.Units[found.Unit].Tags.Intersect(tags).Any())];

        Verdicts verdicts = model.Judge(all);
        bool[] blamed = Own(verdicts.Blamed);
        IEnumerable<bool> alarmed = blamed.Chunk(future.Columns).Select((cells, row) =>
            cells.Contains(true)
                || (verdicts.Alarmed[row] && upsets.Any(upset => upset.FirstRow <= row && row <= upset.LastRow)));
        return new([.. alarmed], blamed, Own(verdicts.Validated));

        T[] Own<T>(T[] cells) => [.. cells.Chunk(all.Columns).SelectMany(row => row[first..(first + future.Columns)])];
    }
}
