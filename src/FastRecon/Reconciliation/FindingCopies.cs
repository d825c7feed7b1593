namespace FastRecon.Reconciliation;

internal static class FindingCopies
{
    /// <summary>
    /// Sets a row from a finding of other <see cref="Findings"/>, with its own status unless one is given.
    /// </summary>
    public static void Copy(this Findings findings, int row, Finding finding, RowStatus? status = null)
    {
        if (finding.Suspects.IsEmpty)
        {
            findings.Set(row, status ?? finding.Status, finding.Score);
            return;
        }

        findings.Set(row, status ?? finding.Status, finding.Score, finding.Suspects, finding.Biases);
        for (int k = 0; k < finding.AlternativeCount; k++)
        {
            findings.AddAlternative(row, finding.Alternative(k));
        }
    }
}
