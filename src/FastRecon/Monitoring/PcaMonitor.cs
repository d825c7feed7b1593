namespace FastRecon.Monitoring;

/// <summary>
/// Diagnoses one series that arrives in batches, with the same results as if it came whole. It remembers the last rows
/// for the model's lags, so it serves one series and one thread at a time.
/// </summary>
public sealed class PcaMonitor(PcaModel model)
{
    private readonly RecentRows _recent = new(model.Tags.Count, model.ContextRows);

    /// <inheritdoc cref="PcaModel.Diagnose(ReadOnlySpan{double}, Findings, Span{double}, ReadOnlySpan{DateTime}, RunOptions?)" path="/param"/>
    /// <summary>Judges the next rows of the series. Give <paramref name="times"/> with every batch or with none.</summary>
    public void Diagnose(
        ReadOnlySpan<double> rows, Findings findings, Span<double> validated = default, ReadOnlySpan<DateTime> times = default, RunOptions? run = null)
    {
        int context = _recent.Prepend(ref rows, ref times);
        model.Diagnose(rows, context, findings, validated, times, run);
    }
}
