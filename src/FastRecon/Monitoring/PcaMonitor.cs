namespace FastRecon.Monitoring;

/// <summary>
/// Diagnoses one series that arrives in batches, with the same results as if it came whole. It remembers the last rows
/// for the model's lags, so it serves one series and one thread at a time. A cancelled call leaves it as it was.
/// </summary>
public sealed class PcaMonitor(PcaModel model)
{
    private readonly LagWindow _window = new(model.Tags.Count, model.ContextRows);

    /// <inheritdoc cref="PcaModel.Diagnose(ReadOnlySpan{double}, Findings, Span{double}, ReadOnlySpan{DateTime}, RunOptions?)" path="/param"/>
    /// <summary>
    /// Judges the next rows of the series. Give <paramref name="times"/> with every batch or with none.
    /// </summary>
    public void Diagnose(
        ReadOnlySpan<double> rows,
        Findings findings,
        Span<double> validated = default,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null)
    {
        Require.EmptyOrLength(times, Require.Rows(rows, model.Tags.Count));
        Series series = _window.Join(rows, times);
        model.Diagnose(series.Values, _window.Rows, findings, validated, series.Times, run);
        _window.Keep(series);
    }
}
