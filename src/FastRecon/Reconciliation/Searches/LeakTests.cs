using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// The likelihood ratio of a leak at each node (Narasimhan and Mah 1987). A leak is one more outflow whose meter reads exactly
/// zero, so its test is that meter's. It has the assays of the node's first outflow.
/// </summary>
internal static class LeakTests
{
    /// <summary>The leaks that would show, with their estimates and variances.</summary>
    public static IEnumerable<(string Name, double Size, double Variance)> Of(Lane solved)
    {
        Plant plant = solved.Solver.Plans.Plant;
        string[] nodes = [.. plant.AllEquations.Select(equation => equation.Node).OfType<string>().Distinct()];
        Dictionary<string, int> leaks = nodes.Index().ToDictionary(node => node.Item, node => plant.Count + node.Index);
        Plant leaky = new([.. plant.AllVariables, .. nodes.Select(node => new PlantVariable(node) { Sigma = 1 })],
            [.. plant.AllEquations.Select(WithLeak)], plant.Correlations);

        Solver solver = new(new(leaky));
        Lane lane = solver.Lanes[0];
        lane.Assume([.. solved.Readings, .. nodes.Select(_ => 0.0)], [.. solved.Sigmas, .. nodes.Select(_ => 0.0)]);
        lane.Iteration.Resume([.. solved.Readings.Select((_, j) => solved.Estimate(j))]);
        solver.Tailor();
        solver.Step();
        return leaks.Select(leak => (leak.Key, -lane.Gradient(leak.Value) / lane.Curvature(leak.Value), 1 / lane.Curvature(leak.Value)));

        Equation WithLeak(Equation equation) => equation.Node is null
            ? equation
            : equation with { Terms = [.. equation.Terms, new(-1, leaks[equation.Node], equation.Terms.MinBy(term => term.Coefficient).Other)] };
    }
}
