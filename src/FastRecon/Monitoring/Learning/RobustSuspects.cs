namespace FastRecon.Monitoring.Learning;

/// <summary>The faults of a history, as the robust model of its rows names them.</summary>
internal static class RobustSuspects
{
    // Blame that flickers is one spell while its lulls are no longer than this.
    private const int LongestLull = 5;

    /// <summary>
    /// The spells in which one sensor alone is blamed, by column of the model. A row that takes several to explain may
    /// be another way of running, which the robust fit leaves out and the regimes must not.
    /// </summary>
    public static List<Spell> Of(
        PcaModel model, ReadOnlySpan<double> history, ReadOnlySpan<DateTime> times, RunOptions run)
    {
        Findings findings = new();
        model.Diagnose(history, findings, default, times, run);
        List<Spell> spells = [];
        int[] latest = [.. model.Tags.Select(_ => -1)];
        for (int row = 0; row < findings.Count; row++)
        {
            if (findings[row].Suspects is not [int tag])
            {
                continue;
            }

            double score = findings[row].Score;
            if (latest[tag] >= 0 && spells[latest[tag]] is Spell last && row - last.End <= LongestLull)
            {
                spells[latest[tag]] = last with { End = row + 1, Score = Math.Max(last.Score, score) };
            }
            else
            {
                latest[tag] = spells.Count;
                spells.Add(new(tag, row, row + 1, score));
            }
        }

        return spells;
    }
}
