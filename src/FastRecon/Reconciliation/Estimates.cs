using FastRecon.Reconciliation.Solving;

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

    /// <summary>
    /// The weight that each reading had in the end, as a share of its usual one: 1 if it was trusted, and 0 if it was
    /// deleted (Ragot and Maquin 2005).
    /// </summary>
    public Span<double> Weights { get; init; }

    /// <summary>Each row's value of each of the <see cref="Plant.Outputs"/>.</summary>
    public Span<double> Outputs { get; init; }

    /// <summary>Their standard deviations, to first order in the full covariance of the estimates.</summary>
    public Span<double> OutputDeviations { get; init; }

    /// <summary>
    /// For each row, the covariance matrix of its reconciled values (Maquin and Ragot 1991, equation 11). It needs a
    /// plant without lags.
    /// </summary>
    public Span<double> Covariances { get; init; }

    /// <summary>One number a row: the least-squares global test on the raw readings.</summary>
    public Span<double> ChiSquare { get; init; }

    /// <summary>One number a row: that test's degrees of freedom.</summary>
    public Span<int> DegreesOfFreedom { get; init; }

    internal void Check(int rows, Plant plant, ReadOnlySpan<double> readings)
    {
        int variables = plant.Count, outputs = plant.AllOutputs.Length;
        int matrices = Covariances.IsEmpty ? 0 : checked(rows * variables * variables);
        Require.Destination(Weights, rows * variables, readings, nameof(Weights));
        Require.Destination(Outputs, rows * outputs, readings, nameof(Outputs));
        Require.Destination(OutputDeviations, rows * outputs, readings, nameof(OutputDeviations));
        Require.Destination(Covariances, matrices, readings, nameof(Covariances));
        Require.Destination(Values, rows * variables, readings, nameof(Values));
        Require.Destination(Deviations, rows * variables, readings, nameof(Deviations));
        Require.Destination(Adjustments, rows * variables, readings, nameof(Adjustments));
        Require.Destination(Statistics, rows * variables, readings, nameof(Statistics));
        Require.Destination(ChiSquare, rows, readings, nameof(ChiSquare));
        Require.EmptyOrLength<int>(DegreesOfFreedom, rows, nameof(DegreesOfFreedom));
    }
}

/// <summary>
/// The result for one snapshot. The lists follow <see cref="Plant.Variables"/>, and mean what they do in
/// <see cref="Estimates"/>.
/// </summary>
public sealed class ReconciledSnapshot
{
    internal ReconciledSnapshot(Reconciler reconciler, ReadOnlySpan<double> readings)
    {
        RowResult result = new(reconciler.Plant);
        reconciler.Reconcile(readings, result.Findings, result.Open(readings).Estimates);
        int n = readings.Length;
        Finding = result.Findings[0];
        Values = result.Values[..n];
        Deviations = result.Deviations[..n];
        Outputs = result.Values[n..];
        OutputDeviations = result.Deviations[n..];
        Adjustments = result.Adjustments;
        Statistics = result.Statistics;
        Weights = result.Weights;
        ChiSquare = result.ChiSquare;
        DegreesOfFreedom = result.DegreesOfFreedom;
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

    /// <inheritdoc cref="Estimates.Weights"/>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>The value of each of the <see cref="Plant.Outputs"/>.</summary>
    public IReadOnlyList<double> Outputs { get; }

    /// <inheritdoc cref="Estimates.OutputDeviations"/>
    public IReadOnlyList<double> OutputDeviations { get; }

    /// <summary>The least-squares global test on the raw readings.</summary>
    public double ChiSquare { get; }

    /// <summary>That test's degrees of freedom.</summary>
    public int DegreesOfFreedom { get; }
}
