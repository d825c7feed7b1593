namespace FastRecon.Cli.Results;

/// <summary>Findings as the cells of a result table.</summary>
/// <param name="sensors">The names that the findings' positions refer to.</param>
internal sealed class FindingText(IReadOnlyList<string> sensors)
{
    public static string Status(RowStatus status) => status switch
    {
        RowStatus.Ok => "ok",
        RowStatus.Fault => "fault",
        RowStatus.Upset => "upset",
        RowStatus.NoData => "nodata",
        _ => "failed",
    };

    /// <summary>The names joined by <c>|</c>, or null for none.</summary>
    public string? Set(ReadOnlySpan<int> set) => set.Length switch
    {
        0 => null,
        1 => sensors[set[0]],
        _ => string.Join('|', set.ToArray().Select(sensor => sensors[sensor])),
    };

    /// <summary>Fills the three columns. Alternatives are sets joined by <c>;</c>.</summary>
    public void Fill(Findings findings, Span<string?> status, Span<string?> suspects, Span<string?> alternatives)
    {
        for (int row = 0; row < findings.Count; row++)
        {
            Finding finding = findings[row];
            status[row] = Status(finding.Status);
            suspects[row] = Set(finding.Suspects);
            alternatives[row] = null;
            for (int i = 0; i < finding.AlternativeCount; i++)
            {
                alternatives[row] = i == 0
                    ? Set(finding.Alternative(i))
                    : $"{alternatives[row]};{Set(finding.Alternative(i))}";
            }
        }
    }
}
