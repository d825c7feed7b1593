using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks.Accuracy;

/// <summary>A monitor's results in the form that the trials score.</summary>
internal static class Judging
{
    public static SiteModel Learn(Table history) => SiteModel.Fit(history.Values, history.Tags);

    public static StreamResults Run(this SiteModel model, Table rows, bool eachRow = false)
    {
        StreamResults results = new();
        new SiteMonitor(model, eachRow).Judge(rows.Values, results);
        return results;
    }

    public static Verdicts Judge(this SiteModel model, Table rows, bool eachRow = false)
    {
        StreamResults results = model.Run(rows, eachRow);
        bool[] blamed = new bool[rows.Values.Length];
        foreach ((int row, Finding finding) in results.Findings.Index())
        {
            foreach (int tag in finding.Suspects)
            {
                blamed[(row * rows.Columns) + tag] = true;
            }
        }

        return new(
            [.. results.Findings.Select(row => row.Status is RowStatus.Fault or RowStatus.Upset)],
            blamed,
            [.. results.Values]);
    }

    public static Dictionary<string, double> Pool(this IEnumerable<Dictionary<string, Ratio>> trials) => trials
        .SelectMany(figures => figures)
        .AggregateBy(figure => figure.Key, default(Ratio), (sum, figure) => sum + figure.Value)
        .ToDictionary(figure => figure.Key, figure => figure.Value.Value);
}
