using FastRecon.Kernels;
using FastRecon.Monitoring.Fitting;

namespace FastRecon.Monitoring;

/// <summary>Learns the relations between a plant's tags from a history that may itself hold faults and gaps.</summary>
public static class RobustPca
{
    /// <summary>Fits a model. Tags that cannot be modelled are set aside, and the model says which and why.</summary>
    /// <param name="history">Rows of <paramref name="tags"/> in time order, row-major, with NaN for a missing value.
    /// The default method does not copy it.</param>
    /// <param name="tags">The name of each column.</param>
    /// <param name="options">The estimator and its settings.</param>
    /// <param name="times">Each row's time, if known. Lags then do not reach across a gap.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    /// <exception cref="InputException">
    /// The options are out of range, or there are too few usable tags or rows.
    /// </exception>
    public static PcaModel Fit(
        ReadOnlySpan<double> history,
        IReadOnlyList<string> tags,
        PcaOptions? options = null,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null) =>
        Learn(history, tags, options ?? new(), times, run ?? RunOptions.Default, inliers: []);

    /// <summary>Fits the same model, and also tells what it made of each row of the history.</summary>
    /// <inheritdoc cref="Fit"/>
    public static PcaFit FitWithRows(
        ReadOnlySpan<double> history,
        IReadOnlyList<string> tags,
        PcaOptions? options = null,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null)
    {
        bool[] inliers = new bool[history.Length / Math.Max(1, tags.Count)];
        PcaModel model = Learn(history, tags, options ?? new(), times, run ??= RunOptions.Default, inliers);
        Findings findings = new();
        model.Diagnose(history, findings, times: times, run: run.Quiet);
        return new(model, inliers, [.. findings.Select(finding => finding.Score * model.Limit)]);
    }

    internal static void Check(
        ReadOnlySpan<double> history, IReadOnlyList<string> tags, PcaOptions options, ReadOnlySpan<DateTime> times)
    {
        options.Check();
        Require.That(tags.Count > 0, "There are no tags to model.");
        int rows = Require.Rows(history, tags.Count);
        Require.EmptyOrLength(times, rows);
        Require.That(
            rows > 1,
            $"Too few rows: a model of {tags.Count} tags needs at least {(2 * tags.Count) + 4} usable rows, "
                + $"and there are {rows}.");
        string? repeated = tags.CountBy(tag => tag).FirstOrDefault(tag => tag.Value > 1).Key;
        Require.That(repeated is null, $"The tag '{repeated}' is named twice.");
    }

    private static PcaModel Learn(
        ReadOnlySpan<double> history,
        IReadOnlyList<string> tags,
        PcaOptions options,
        ReadOnlySpan<DateTime> times,
        RunOptions run,
        bool[] inliers)
    {
        Check(history, tags, options, times);
        DateTime[] timeline = options.Lags > 0 || options.Derived.Count > 0 ? [.. times] : [];
        return BorrowedMemory.Lend(
            history, lent => new ModelBuilder(lent, timeline, [.. tags], options, run).Build(inliers));
    }
}
