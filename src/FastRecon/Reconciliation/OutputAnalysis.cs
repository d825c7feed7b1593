using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation;

/// <summary>One meter's part in the variance of an output.</summary>
/// <param name="Meter">The measured variable.</param>
/// <param name="Share">Its share. The shares sum to 1, and one can be negative where errors are correlated.</param>
public readonly record struct Contribution(string Meter, double Share);

/// <summary>How well the readings determine an output at the operating point. NaN if they do not.</summary>
public sealed record OutputAnalysis
{
    // A meter with less of the variance has only rounding in it.
    private const double NegligibleShare = 1e-12;

    internal OutputAnalysis(string name) => Name = name;

    /// <summary>The output.</summary>
    public string Name { get; }

    /// <summary>Its value.</summary>
    public double Value { get; internal init; } = double.NaN;

    /// <summary>Its standard deviation.</summary>
    public double Deviation { get; internal init; } = double.NaN;

    /// <summary>
    /// The meters that its variance comes from, the largest share first: the order to calibrate them in.
    /// </summary>
    public IReadOnlyList<Contribution> Contributions { get; internal init; } = [];

    /// <param name="plant">The plant.</param>
    /// <param name="lane">A solution of the plant, unrolled over some rows.</param>
    /// <param name="row">The row to describe.</param>
    internal static OutputAnalysis[] Of(Plant plant, Lane lane, int row)
    {
        if (plant.AllOutputs.Length == 0)
        {
            return [];
        }

        Plant unrolled = lane.Solver.Plans.Plant;
        double[] values =
            [.. Enumerable.Range(0, unrolled.Count).Select(lane.Estimate), .. unrolled.AllOutputs.Select(_ => 0.0)];
        Derivation derivation = new(lane.Solver.Plans);
        derivation.Run(lane, values);
        return [.. plant.Outputs.Select((name, k) => Describe(name, unrolled.Count + (row * plant.Outputs.Count) + k))];

        OutputAnalysis Describe(string name, int quantity)
        {
            if (double.IsNaN(values[quantity]))
            {
                return new(name);
            }

            (double[] weights, double[] spread) = new Propagation(lane, derivation).Of(quantity);
            double[] parts = new double[plant.Count];
            for (int j = 0; j < weights.Length; j++)
            {
                parts[j % plant.Count] += weights[j] * spread[j];
            }

            double variance = parts.Sum();
            return new(name)
            {
                Value = values[quantity],
                Deviation = Math.Sqrt(variance),
                Contributions = [.. parts
                    .Select((part, j) => new Contribution(plant.AllVariables[j].Name, part / variance))
                    .Where(each => Math.Abs(each.Share) > NegligibleShare)
                    .OrderByDescending(each => each.Share)],
            };
        }
    }
}
