using FastRecon.IO.Values;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

/// <summary>What <c>fit</c> and <c>analyze</c> say about a model's units, and about its tags through time.</summary>
internal static class UnitSummary
{
    private const int MostListed = 30;

    /// <summary>Names the tags that are watched less than the others.</summary>
    public static void WriteRoles(Summary summary, SiteModel model)
    {
        Note("Never blamed, as inputs or on/off and mode tags", model.Units.SelectMany(unit => unit.Inputs));
        Note(
            "Explained by no other tag, so checked only for freezing, spikes and wild readings",
            model.Units.Where(unit => unit.IsLoose).SelectMany(unit => unit.Tags.Except(unit.Inputs)));

        void Note(string role, IEnumerable<string> tags)
        {
            if (tags.Any())
            {
                summary.Note($"{role}: {Wording.List(tags, MostListed)}.");
            }
        }
    }

    public static void Write(Summary summary, SiteModel model)
    {
        if (!model.FollowsTime)
        {
            summary.Note("A model of format version 1 judges each row alone. Fit again to monitor through time.");
            return;
        }

        summary.Line();
        summary.Table(
            ["unit", "tags", "ways of running", "members", "also explained by"], model.Units.Select(Describe));
        summary.Line();
        summary.Line(
            "Through time, in each tag's own units. A sudden, lasting bias of this size is named nine times in ten;");
        summary.Line("a drift, however slow, at about this size; and a stuck sensor after so many equal readings.");
        summary.Table(
            ["unit", "tag", "lasting bias", "drift", "stuck rows", "error of a validated value"],
            model.Units.SelectMany(unit => unit.Analyse().Select(tag => Describe(unit, tag))));
        WriteRoles(summary, model);
    }

    private static string[] Describe(SiteUnit unit) =>
        [unit.Name, $"{unit.Tags.Count:N0}", $"{unit.Regimes}", Wording.List(unit.Tags), Wording.List(unit.Borrowed)];

    private static string[] Describe(SiteUnit unit, WatchedTag tag) =>
    [
        unit.Name, tag.Name, Summary.Number(tag.LastingBias), Summary.Number(tag.Drift), $"{tag.StuckRows:N0}",
        Summary.Number(tag.Error),
    ];
}
