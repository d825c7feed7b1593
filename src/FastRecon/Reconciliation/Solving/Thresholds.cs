using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Solving;

/// <summary>The limits of the tests, worked out once for each number of degrees of freedom or of tests.</summary>
internal sealed class Thresholds(ReconcileOptions options, Plant plant)
{
    // A search has spent the false alarm rate on the meters, so the test of what it leaves gets a tenth more.
    private const double LeftoverShare = 0.1;
    private readonly double[] _global = new double[plant.AllEquations.Length + 1];
    private readonly double[] _leftover = new double[plant.AllEquations.Length + 1];
    private readonly double[] _each = new double[Math.Max(plant.Count, plant.AllEquations.Length) + 1];

    public ReconcileOptions Options => options;

    public double Global(int dof) =>
        _global[dof] > 0 ? _global[dof] : _global[dof] = Distributions.ChiSquareLimit(dof, options.FalseAlarmRate);

    public double Leftover(int dof) =>
        _leftover[dof] > 0
            ? _leftover[dof]
            : _leftover[dof] = Distributions.ChiSquareLimit(dof, LeftoverShare * options.FalseAlarmRate);

    /// <summary>The limit of each of so many squared normal statistics.</summary>
    public double Each(int tests) =>
        _each[tests] > 0
            ? _each[tests]
            : _each[tests] = Distributions.ChiSquareLimit(1, Distributions.PerTest(options.FalseAlarmRate, tests));

    public double Measurement(Plan plan) => Each(plan.Redundant.Length);

    /// <summary>
    /// Whether the bounds moved the estimates further than noise would. Each active bound is one more equation.
    /// </summary>
    public bool BoundsConflict(Lane free, Lane bounded) => bounded != free && bounded.ChiSquare - free.ChiSquare
        > Distributions.ChiSquareLimit(
            Math.Max(1, bounded.Plan.DegreesOfFreedom - free.Plan.DegreesOfFreedom),
            LeftoverShare * options.FalseAlarmRate);

    /// <summary>
    /// What the robust method charges for each suspect: the prior odds against it. In a large plant those would blame
    /// some sound meter in every snapshot, so the charge grows with the number of tests.
    /// </summary>
    public double Penalty(Plan plan) => Math.Max(
        2 * Math.Log((1 - options.OutlierShare) / options.OutlierShare),
        Measurement(plan) - Math.Log((1 + (options.WidthRatio * options.WidthRatio)) / 2));
}
