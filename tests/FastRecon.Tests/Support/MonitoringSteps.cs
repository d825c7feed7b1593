using FastRecon.Kernels;
using FastRecon.Monitoring;
using FastRecon.Simulations;

namespace FastRecon.Tests.Support;

internal static class MonitoringSteps
{
    public static Matrix ToMatrix(this double[][] rows) =>
        Matrix.From(rows.Length, rows[0].Length, (i, j) => rows[i][j]);

    public static PcaModel Fit(this Table history, PcaOptions? options = null, RunOptions? run = null) =>
        RobustPca.Fit(history.Values, history.Tags, options, run: run);

    public static (Findings Found, Table Validated) Check(
        this PcaModel model, Table rows, RunOptions? run = null, DateTime[]? times = null)
    {
        (Findings found, Table validated) = (new(), new(rows.Tags, new double[rows.Values.Length]));
        model.Diagnose(rows.Values, found, validated.Values, times, run);
        return (found, validated);
    }

    public static double[][] CovarianceRows(this PcaModel model) =>
        [.. Enumerable.Range(0, model.Variables.Count).Select(j => model.Covariance(j).ToArray())];

    public static byte[] Json(this PcaModel model)
    {
        using MemoryStream stream = new();
        model.Save(stream);
        return stream.ToArray();
    }

    public static double Share<T>(this IEnumerable<T> items, Func<T, bool> holds) =>
        items.Average(item => holds(item) ? 1.0 : 0);

    public static double AlarmRate(this IEnumerable<Finding> findings) =>
        findings.Share(finding => finding.Status != RowStatus.Ok);

    public static bool Names(this Finding finding, params int[] sensors) =>
        finding.Suspects.SequenceEqual(sensors.Order().ToArray());

    /// <summary>Everything in a finding, to the bit.</summary>
    public static string Describe(this Finding finding) =>
        $"{finding.Status} {finding.Score:R} {string.Join('|', finding.Suspects.ToArray())} "
            + $"{string.Join('|', finding.Biases.ToArray())} "
        + string.Join(';', Enumerable.Range(0, finding.AlternativeCount)
            .Select(k => string.Join('|', finding.Alternative(k).ToArray())));
}
