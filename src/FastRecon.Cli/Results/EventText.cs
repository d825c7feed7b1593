namespace FastRecon.Cli.Results;

/// <summary>Events in the words of the tables, the summary and the report.</summary>
internal static class EventText
{
    public static string? Kind(FaultKind kind) => kind switch
    {
        FaultKind.Bias => "bias",
        FaultKind.Drift => "drift",
        FaultKind.Stuck => "stuck",
        FaultKind.Noise => "noise",
        FaultKind.Spike => "spike",
        FaultKind.Leak => "leak",
        _ => null,
    };

    public static string Action(WorkItem item) => !item.NeedsAttention ? "nothing yet" : item.Headline switch
    {
        { Kind: FaultKind.Leak } => "look for a leak",
        { Kind: FaultKind.Stuck } => "check the transmitter and its link",
        { Kind: FaultKind.Noise or FaultKind.Spike } => "check the wiring and mounting",
        { IsOpen: false } => "check the calibration",
        { Kind: FaultKind.Drift } => "clean and recalibrate",
        _ => "recalibrate",
    };

    public static IEnumerable<string> Alternatives(SensorEvent found, IReadOnlyList<string> suspects) =>
        Enumerable.Range(0, found.AlternativeCount).Select(i => suspects[found.Alternative(i)]);
}
