namespace FastRecon.Reconciliation;

/// <summary>
/// Where a batch's numbers go. Each span is optional, and none may overlap the readings. Those for variables are
/// row-major, like the readings. NaN stands for no value, as for an unobservable variable or a failed row.
/// </summary>
public readonly ref struct Estimates
{
    /// <summary>The reconciled value of each variable.</summary>
    public Span<double> Values { get; init; }

    /// <summary>The standard deviation of each reconciled value.</summary>
    public Span<double> Deviations { get; init; }

    /// <summary>Each reconciled value minus its reading.</summary>
    public Span<double> Adjustments { get; init; }

    /// <summary>
    /// The measurement test of each redundant reading, in its maximum-power form and from least squares whatever the
    /// method. It is standard normal for a sound snapshot, and positive for a meter that reads high.
    /// </summary>
    public Span<double> Statistics { get; init; }

    /// <summary>One number a row: the least-squares global test on the raw readings.</summary>
    public Span<double> ChiSquare { get; init; }

    /// <summary>One number a row: that test's degrees of freedom.</summary>
    public Span<int> DegreesOfFreedom { get; init; }

    internal void Check(int rows, int variables, ReadOnlySpan<double> readings)
    {
        Require.Destination(Values, rows * variables, readings, nameof(Values));
        Require.Destination(Deviations, rows * variables, readings, nameof(Deviations));
        Require.Destination(Adjustments, rows * variables, readings, nameof(Adjustments));
        Require.Destination(Statistics, rows * variables, readings, nameof(Statistics));
        Require.Destination(ChiSquare, rows, readings, nameof(ChiSquare));
        Require.EmptyOrLength<int>(DegreesOfFreedom, rows, nameof(DegreesOfFreedom));
    }
}

/// <summary>The result for one snapshot. The lists follow <see cref="Plant.Variables"/>, and mean what they do in <see cref="Estimates"/>.</summary>
public sealed class ReconciledSnapshot
{
    internal ReconciledSnapshot(Reconciler reconciler, ReadOnlySpan<double> readings)
    {
        int n = readings.Length;
        (Findings findings, double[] values, double[] deviations, double[] adjustments, double[] statistics) =
            (new(), new double[n], new double[n], new double[n], new double[n]);
        (double chiSquare, int dof) = (0, 0);
        reconciler.Reconcile(readings, findings, new()
        {
            Values = values,
            Deviations = deviations,
            Adjustments = adjustments,
            Statistics = statistics,
            ChiSquare = new(ref chiSquare),
            DegreesOfFreedom = new(ref dof),
        });
        (Finding, Values, Deviations, Adjustments, Statistics, ChiSquare, DegreesOfFreedom) =
            (findings[0], values, deviations, adjustments, statistics, chiSquare, dof);
    }

    /// <summary>The status, the suspects and their biases. The score is the global test over its limit.</summary>
    public Finding Finding { get; }

    /// <inheritdoc cref="Estimates.Values"/>
    public IReadOnlyList<double> Values { get; }

    /// <inheritdoc cref="Estimates.Deviations"/>
    public IReadOnlyList<double> Deviations { get; }

    /// <inheritdoc cref="Estimates.Adjustments"/>
    public IReadOnlyList<double> Adjustments { get; }

    /// <inheritdoc cref="Estimates.Statistics"/>
    public IReadOnlyList<double> Statistics { get; }

    /// <summary>The least-squares global test on the raw readings.</summary>
    public double ChiSquare { get; }

    /// <summary>That test's degrees of freedom.</summary>
    public int DegreesOfFreedom { get; }
}
