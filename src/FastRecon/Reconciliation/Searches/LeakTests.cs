using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// The likelihood ratio of a leak at each node (Narasimhan and Mah 1987). A leak is one more outflow whose meter reads
/// exactly zero, so its test is that meter's.
/// </summary>
internal static class LeakTests
{
    /// <summary>The leaks that would show, with their estimates and variances.</summary>
    public static IEnumerable<(string Name, double Size, double Variance)> Of(Lane solved)
    {
        Plant plant = solved.Solver.Plans.Plant;
        Plant leaky = Leaky.Of(plant);
        Equation[] nodes = plant.Nodes;
        Solver solver = new(new(leaky));
        Lane lane = solver.Lanes[0];
        lane.Assume([.. solved.Readings, .. nodes.Select(_ => 0.0)], [.. solved.Sigmas, .. nodes.Select(_ => 0.0)]);
        lane.Iteration.Resume([.. solved.Readings.Select((_, j) => solved.Estimate(j))]);
        solver.Tailor();
        solver.Step();
        return Enumerable.Range(plant.Count, nodes.Length).Select(leak =>
            (leaky.AllVariables[leak].Name, -lane.Gradient(leak) / lane.Curvature(leak), 1 / lane.Curvature(leak)));
    }
}
