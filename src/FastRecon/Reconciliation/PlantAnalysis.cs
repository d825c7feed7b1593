using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>What the balances can do for one variable, in its units. NaN stands for what does not apply.</summary>
public sealed record VariableAnalysis
{
    internal VariableAnalysis(string name) => Name = name;

    /// <summary>The variable.</summary>
    public string Name { get; }

    /// <summary>Whether it is checked, or can be estimated.</summary>
    public VariableClass Class { get; internal init; }

    /// <summary>The standard deviation of its reading.</summary>
    public double Sigma { get; internal init; }

    /// <summary>The standard deviation of its least-squares estimate.</summary>
    public double Deviation { get; internal init; }

    /// <summary>The smallest bias that fails the measurement test in nine snapshots out of ten.</summary>
    public double DetectableBias { get; internal init; }

    /// <summary>
    /// Its fault signature: the positions of the <see cref="PlantAnalysis.RedundancyEquations"/> that it is in.
    /// </summary>
    public IReadOnlyList<int> Signature { get; internal init; } = [];
}

/// <summary>
/// What a plant's instruments can detect, tell apart and estimate. For a plant with lags, it describes a row in the
/// middle of a window.
/// </summary>
public sealed class PlantAnalysis
{
    private const double DetectionPower = 0.9;

    /// <summary>Analyses a plant.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="readings">A typical snapshot. Precisions depend on it when the plant is nonlinear or has relative
    /// sigmas; without it, start values serve.</param>
    /// <param name="options">The false alarm rate and the window.</param>
    public PlantAnalysis(Plant plant, ReadOnlySpan<double> readings = default, ReconcileOptions? options = null)
    {
        Require.EmptyOrLength(readings, plant.Count);
        options = (options ?? new()).Checked();
        int n = plant.Count, margin = plant.MaxLag > 0 ? Math.Max(options.Window, plant.MaxLag) : 0, first = margin * n;
        PlanCache plans = new(plant.Unrolled((2 * margin) + 1));
        Plan natural = plans.Make([], tiered: false);
        (double[] snapshot, bool isKnown) = OperatingPoint(plant, readings);
        Solver solver = new(plans);
        Lane lane = solver.Load([.. Enumerable.Repeat(snapshot, (2 * margin) + 1).SelectMany(row => row)]);
        if (!(isKnown || plant.IsLinear) || !solver.Converge())
        {
            lane.Iteration.Restart();
            solver.Step();
        }

        double[] deviations = new double[plans.Plant.Count];
        solver.Uncertainty.Deviations(lane, deviations);
        Outputs = OutputAnalysis.Of(plant, lane, margin);
        double shift = Math.Sqrt(new Thresholds(options, plans.Plant).Measurement(natural))
            + Distributions.NormalLimit(1 - DetectionPower);
        int[] equations = [.. natural.Columns.Skip(first)
            .Take(n)
            .SelectMany(column => column)
            .Select(entry => entry.Index)
            .Distinct()
            .OrderBy(i => natural.Redundancies[i].Position)];
        Dictionary<int, int> positions = equations.Index().ToDictionary(each => each.Item, each => each.Index);

        PrecisionIsIndicative = !isKnown && !plans.HasFixedMatrix;
        int ofMargins = margin > 0 ? new PlanCache(plant.Unrolled(2 * margin)).Complete.DegreesOfFreedom : 0;
        DegreesOfFreedom = natural.DegreesOfFreedom - ofMargins;
        RedundancyEquations = [.. equations.Select(i => natural.Redundancies[i].Name)];
        Variables = [.. Enumerable.Range(first, n).Select(j => new VariableAnalysis(plant.AllVariables[j - first].Name)
        {
            Class = natural.Classes[j],
            Sigma = natural.IsMeasured(j) ? lane.Sigmas[j] : double.NaN,
            Deviation = deviations[j],
            DetectableBias = lane.Curvature(j) > 0 ? shift / Math.Sqrt(lane.Curvature(j)) : double.NaN,
            Signature = [.. natural.Columns[j].Select(entry => positions[entry.Index]).Order()],
        })];
        Groups = [.. natural.Twins.Skip(first).Take(n).Distinct()
            .Select(
                group => group.Where(j => j >= first && j < first + n)
                    .Select(j => plant.AllVariables[j - first].Name)
                    .ToArray())
            .Where(group => group.Length > 1)];
    }

    /// <summary>The number of independent checks on a complete snapshot, or on each row of a series.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>Each variable, in the plant's order.</summary>
    public IReadOnlyList<VariableAnalysis> Variables { get; }

    /// <summary>Each output's precision, and the meters that limit it.</summary>
    public IReadOnlyList<OutputAnalysis> Outputs { get; }

    /// <summary>
    /// The equations left once the unmeasured variables are eliminated. <c>node (+2)</c> has two more merged into it.
    /// </summary>
    public IReadOnlyList<string> RedundancyEquations { get; }

    /// <summary>Groups of meters whose faults look exactly the same, such as parallel streams.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Groups { get; }

    /// <summary>
    /// True when the precisions depend on an operating point and one had to be made up: 50 sigmas, or 100 for a
    /// relative sigma.
    /// </summary>
    public bool PrecisionIsIndicative { get; }

    private static (double[] Snapshot, bool IsKnown) OperatingPoint(Plant plant, ReadOnlySpan<double> readings)
    {
        double[] snapshot = new double[plant.Count];
        bool isKnown = true;
        foreach ((int j, PlantVariable variable) in plant.AllVariables.Index())
        {
            double? known = !readings.IsEmpty && Math.Abs(readings[j]) < Lane.Absurd ? readings[j]
                : plant.AllVariables[plant.Owner(j)].Start;
            snapshot[j] = known
                ?? (variable.SigmaIsRelative ? 100 : 50 * (variable.Sigma ?? 1) * (0.8 + (0.4 * Scramble.Uniform(j))));
            isKnown &= known is not null || variable.Sigma is null;
        }

        return (snapshot, isKnown);
    }
}
