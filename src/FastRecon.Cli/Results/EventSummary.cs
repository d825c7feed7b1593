using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>Tells the user what a stream found, and what needs doing.</summary>
internal static class EventSummary
{
    public const int MostShown = 10;

    public static void Write(Summary summary, EventLog log)
    {
        WriteStatuses(summary, log.RowsWith, log.Rows);
        if (log.LongestUpset is NamedEvent upset)
        {
            bool namesUnit = log.Stream.Units.Count > 1 && upset.Event.Unit >= 0;
            WriteUpset(summary, upset.Event.Rows, $"from {upset.Start} to {upset.End}"
                + (namesUnit ? $", in {log.Stream.Units[upset.Event.Unit]}" : ""));
        }

        if (log.Stream.Units.Count > 1)
        {
            WriteUnits(summary, log);
        }

        WriteSensors(summary, log);
    }

    public static void WriteStatuses(Summary summary, Func<RowStatus, long> rowsWith, long rows)
    {
        IEnumerable<string> counts =
            from status in Enum.GetValues<RowStatus>()
            let count = rowsWith(status)
            where count > 0 || status == RowStatus.Ok
            select $"{count:N0} {FindingText.Status(status)} ({Summary.Share(count, rows)})";
        summary.Line($"Rows: {string.Join(", ", counts)}.");
    }

    public static void WriteUpset(Summary summary, long rows, string when) =>
        summary.Line($"The longest upset, which no few sensors explain, ran for {Wording.Count(rows, "row")}, {when}.");

    private static void WriteUnits(Summary summary, EventLog log)
    {
        UnitTally[] troubled =
            [.. log.RankedUnits.Where(unit => unit.NeedingAttention.Count > 0 || unit.UpsetRows > 0)];
        summary.Line();
        summary.Line(
            "Units with an upset or a sensor in need of attention: "
                + $"{troubled.Length:N0} of {log.Stream.Units.Count:N0}.");
        if (troubled.Length > 0)
        {
            summary.Table(["unit", "events", "upset rows", "sensors"], troubled.Take(MostShown).Select(unit => new[]
            {
                unit.Name, $"{unit.Events:N0}", $"{unit.UpsetRows:N0}", Wording.List(unit.NeedingAttention, most: 4),
            }));
            WriteRest(summary, troubled.Length);
        }
    }

    private static void WriteSensors(Summary summary, EventLog log)
    {
        WorkItem[] urgent = [.. log.Ranking.Where(item => item.NeedsAttention)];
        string[] brief =
            [.. log.Ranking.Skip(urgent.Length).Select(item => log.Stream.Suspects[item.Headline.Suspect])];
        if (urgent.Length == 0)
        {
            summary.Line("No sensor needs attention.");
        }
        else
        {
            summary.Line();
            summary.Line(
                "In need of attention, each with its main event and its size (reading minus validated value):");
            summary.Table(
                ["sensor", "kind", "size", "from", "to", "rows", "events", "to do"],
                urgent.Take(MostShown).Select(item => Describe(item, log)));
            WriteRest(summary, urgent.Length);
        }

        foreach (SensorEvent tied in
            urgent.Take(MostShown).Select(item => item.Headline).Where(found => found.AlternativeCount > 0))
        {
            string[] names = [.. log.Stream.Suspects.Select(
                (name, suspect) => suspect < log.Stream.Tags.Count ? name : $"a leak at {name}")];
            summary.Line($"A tie: the data cannot tell {names[tied.Suspect]} from "
                + $"{Wording.List(EventText.Alternatives(tied, names))}. Check them all.");
        }

        if (brief.Length > 0)
        {
            summary.Line($"Blamed only briefly: {Wording.List(brief)}.");
        }
    }

    private static string[] Describe(WorkItem item, EventLog log)
    {
        (SensorEvent found, RowName start, RowName end) = log.Headline(item);
        return
        [
            log.Stream.Suspects[found.Suspect],
            EventText.Kind(found.Kind) ?? "",
            found.Kind == FaultKind.Noise ? Summary.Number(found.Size) : Summary.Signed(found.Size),
            start.ToString(),
            found.IsOpen ? "the end" : end.ToString(),
            $"{found.Rows:N0}",
            $"{item.Events:N0}",
            EventText.Action(item),
        ];
    }

    private static void WriteRest(Summary summary, int all)
    {
        if (all > MostShown)
        {
            summary.Line($"  and {all - MostShown:N0} more: see --events or --report.");
        }
    }
}
