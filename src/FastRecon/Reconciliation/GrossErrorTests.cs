using FastRecon.Reconciliation.Searches;
using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>One test of one meter, node or equation.</summary>
public readonly record struct TestResult
{
    /// <summary>What was tested. Aggregated nodes are joined by <c>+</c>.</summary>
    public string Name { get; internal init; }

    /// <summary>The adjustment, bias, imbalance or leak, in engineering units.</summary>
    public double Size { get; internal init; }

    /// <summary>
    /// The size over its standard deviation, squared. It is χ² with one degree of freedom when nothing is wrong.
    /// </summary>
    public double Statistic { get; internal init; }

    /// <summary>The statistic's limit, which allows for the number of tests in its list.</summary>
    public double Limit { get; internal init; }

    /// <summary>Whether the statistic is above its limit.</summary>
    public bool Fails => Statistic > Limit;
}

/// <summary>
/// The classical tests of one snapshot, all from least squares (Maquin and Ragot 1991, sections 2 and 3).
/// </summary>
public sealed class GrossErrorTests
{
    private readonly ReconcileOptions _options;

    /// <summary>Runs the tests.</summary>
    /// <param name="plant">A plant without lags.</param>
    /// <param name="snapshot">A reading for each variable, or NaN.</param>
    /// <param name="falseAlarmRate">The level of the global test, and of each list of tests as a whole.</param>
    /// <exception cref="InputException">The plant has lags, or least squares does not converge on this
    /// snapshot.</exception>
    public GrossErrorTests(Plant plant, ReadOnlySpan<double> snapshot, double falseAlarmRate = 0.05)
    {
        Require.That(plant.MaxLag == 0, "The gross-error tests need a plant without lags.");
        Require.Length(snapshot, plant.Count);
        _options = new ReconcileOptions { FalseAlarmRate = falseAlarmRate }.Checked();
        Solver solver = new(new(plant));
        Lane lane = solver.Load(snapshot);
        Require.That(solver.Converge(), "Least squares does not converge on this snapshot.");

        ChiSquare = lane.ChiSquare;
        DegreesOfFreedom = lane.Plan.DegreesOfFreedom;
        Limit = new Thresholds(_options, plant).Global(DegreesOfFreedom);
        Measurements = Results(Enumerable.Range(0, plant.Count).Where(lane.Plan.IsMeasured)
            .Select(j => (
                plant.AllVariables[j].Name,
                lane.Estimate(j) - lane.Readings[j],
                solver.Uncertainty.OfAdjustment(lane, j))));
        Biases = Results(
            lane.Plan.Redundant.Select(
                j => (plant.AllVariables[j].Name, lane.Gradient(j) / lane.Curvature(j), 1 / lane.Curvature(j))));
        Nodes = Results(NodalTests.Of(lane));
        Leaks = Results(LeakTests.Of(lane));
    }

    /// <summary>The global test: the weighted sum of squared adjustments.</summary>
    public double ChiSquare { get; }

    /// <summary>Its degrees of freedom.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>Its limit.</summary>
    public double Limit { get; }

    /// <summary>The measurement test: each reading's adjustment against the adjustment's own deviation.</summary>
    public IReadOnlyList<TestResult> Measurements { get; }

    /// <summary>
    /// The generalised likelihood ratio of a bias on each redundant meter, with the bias. The statistic is also the
    /// measurement test in its maximum-power form, and what deleting the reading takes off <see cref="ChiSquare"/>.
    /// </summary>
    public IReadOnlyList<TestResult> Biases { get; }

    /// <summary>
    /// The nodal test: the imbalance of each measured balance or equation, and of each pair of neighbouring nodes taken
    /// as one.
    /// </summary>
    public IReadOnlyList<TestResult> Nodes { get; }

    /// <summary>
    /// The generalised likelihood ratio of a leak at each node where one would show, with the flow that is lost.
    /// </summary>
    public IReadOnlyList<TestResult> Leaks { get; }

    private TestResult[] Results(IEnumerable<(string Name, double Size, double Variance)> tests)
    {
        (string Name, double Size, double Variance)[] possible =
            [.. tests.Where(test => test.Variance is > 0 and < double.PositiveInfinity && double.IsFinite(test.Size))];
        double limit = Distributions.ChiSquareLimit(1, Distributions.PerTest(_options.FalseAlarmRate, possible.Length));
        return [.. possible.Select(test => new TestResult { Name = test.Name, Size = test.Size,
            Statistic = test.Size * test.Size / test.Variance, Limit = limit })];
    }
}
