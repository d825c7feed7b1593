using FastRecon.IO.Values;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

/// <summary>What <c>analyze</c> says about a model of rows that are judged alone.</summary>
internal static class ModelSummary
{
    private const int MostTagsInMatrix = 12;

    public static void Write(Summary summary, PcaModel model, RunOptions run)
    {
        ModelAnalysis analysis = new(model, run);
        NameIndex variables = new(model.Variables);
        int[] positions = [.. analysis.Tags.Select(tag => variables.Find(tag.Name))];
        double[][] k =
        [
            .. positions.Select(first => positions.Select(second => analysis.Isolability([first], [second])).ToArray()),
        ];

        summary.Line(
            $"Reconstructions: {Count(analysis.Reconstructions)} before pruning, "
                + $"{Count(analysis.UsefulReconstructions)} useful.");
        summary.Line();
        summary.Line("With --each-row, which has its own choice of tags. Sizes are in each tag's own units.");
        summary.Line("A bias of the detectable size alarms in nine rows out of ten.");
        summary.Table(
            ["tag", "spread", "detectable bias", "reconstruction error", "most like", "k", ""],
            analysis.Tags.Select((tag, i) => Describe(tag, i, k[i], analysis.Tags)));
        summary.Line();
        summary.Line("The isolability k is 0 for two tags whose faults look the same, and 1 at best.");
        if (k.Length <= MostTagsInMatrix)
        {
            summary.Table(
                ["k", .. analysis.Tags.Select(tag => tag.Name)],
                analysis.Tags.Select(
                    (tag, i) => (string[])[tag.Name, .. k[i].Select((value, j) => i == j ? "" : $"{value:0.00}")]));
        }

        WriteVerdicts(summary, analysis);
    }

    private static string Count(double count) =>
        count < 1e15 ? $"{count:N0}" : double.IsFinite(count) ? $"{count:0.0e0}" : "over 1e308";

    private static string[] Describe(TagAnalysis tag, int position, double[] k, IReadOnlyList<TagAnalysis> tags)
    {
        int nearest = Enumerable.Range(0, k.Length)
            .Where(other => other != position)
            .OrderBy(other => k[other])
            .FirstOrDefault(-1);
        return
        [
            tag.Name, Summary.Number(tag.Spread), Summary.Number(tag.DetectableBias),
            Summary.Number(tag.ReconstructionError),
            nearest < 0 ? "" : tags[nearest].Name, nearest < 0 ? "" : $"{k[nearest]:0.00}",
            tag.HasRedundancy ? "" : "no redundancy",
        ];
    }

    private static void WriteVerdicts(Summary summary, ModelAnalysis analysis)
    {
        summary.Line();
        if (analysis.Groups.Count == 0)
        {
            summary.Line("No two tags have faults that look the same.");
        }

        foreach (IReadOnlyList<string> group in analysis.Groups)
        {
            summary.Line($"Cannot be told apart: {string.Join(", ", group)}.");
        }

        string[] alone = [.. analysis.Tags.Where(tag => !tag.HasRedundancy).Select(tag => tag.Name)];
        if (alone.Length > 0)
        {
            summary.Line(
                $"The other tags say little about {Wording.List(alone, most: 30)}: with no redundancy, "
                    + "only the range is checked.");
        }
    }
}
