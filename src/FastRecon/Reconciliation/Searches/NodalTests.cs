using FastRecon.LinearAlgebra;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// The imbalances of the raw readings and their variances. Nodes that an unmeasured flow joins are taken as one. So is
/// each pair of neighbours: if two nodes fail and their sum passes, the stream between them is at fault (Mah, Stanley
/// and Downing 1976).
/// </summary>
internal static class NodalTests
{
    public static IEnumerable<(string Name, double Size, double Variance)> Of(Lane lane)
    {
        Plant plant = lane.Solver.Plans.Plant;
        IGrouping<string, Equation>[] nodes =
            [.. plant.AllEquations.Where(equation => equation.Node is not null).GroupBy(equation => equation.Node!)];
        Dictionary<string, int> index = nodes.Index().ToDictionary(node => node.Item.Key, node => node.Index);
        (int From, int To, bool IsRead)[] inner = [.. plant.Flows
            .Where(flow => flow.From is not null && flow.To is not null)
            .Select(flow => (index[flow.From!], index[flow.To!], !double.IsNaN(lane.Readings[flow.Variable])))];
        DisjointSets joined = new(nodes.Length);
        Array.ForEach([.. inner.Where(flow => !flow.IsRead)], flow => joined.Join(flow.From, flow.To));

        ILookup<int, int> groups = Enumerable.Range(0, nodes.Length).ToLookup(joined.Find);
        IEnumerable<int[]> pairs = inner.Select(flow => (First: joined.Find(flow.From), Second: joined.Find(flow.To)))
            .Where(pair => pair.First != pair.Second)
            .DistinctBy(pair => (Math.Min(pair.First, pair.Second), Math.Max(pair.First, pair.Second)))
            .Select(pair => groups[pair.First].Concat(groups[pair.Second]).Order().ToArray());
        return groups.Select(group => group.ToArray()).Concat(pairs)
            .SelectMany(members => Balances([.. members.Select(node => nodes[node])]))
            .Concat(plant.AllEquations.Where(equation => equation.Node is null))
            .Select(equation => Test(equation, lane));
    }

    /// <summary>The total balance of some nodes taken as one, and that of each assay.</summary>
    private static IEnumerable<Equation> Balances(IGrouping<string, Equation>[] nodes) =>
        nodes[0].Select((first, k) => new Equation(
        string.Join('+', nodes.Select(node => node.Key)) + first.Name[nodes[0].Key.Length..],
        [.. nodes.SelectMany(node => node.ElementAt(k).Terms)
            .GroupBy(term => term.Variable)
            .Where(stream => stream.Count() == 1)
            .Select(stream => stream.First())]));

    private static (string, double, double) Test(Equation equation, Lane lane)
    {
        double[] scratch = new double[equation.ScratchLength];
        double imbalance = equation.Evaluate(lane.Readings, lane.Readings, scratch).Imbalance;
        Dictionary<int, double> slopes = equation.Inputs.Select((input, k) => (Variable: input, Slope: scratch[k]))
            .Concat(equation.Terms.Select(term =>
                (term.Variable, Slope: term.Coefficient * (term.Other < 0 ? 1 : lane.Readings[term.Other]))))
            .Concat(equation.Terms.Where(term => term.Other >= 0)
                .Select(term => (Variable: term.Other, Slope: term.Coefficient * lane.Readings[term.Variable])))
            .AggregateBy(each => each.Variable, 0.0, (sum, each) => sum + each.Slope)
            .ToDictionary();
        List<Entry>[] partners = lane.Solver.Plans.Partners;
        return (equation.Name, imbalance, slopes.Sum(slope => slope.Value
            * ((slope.Value * lane.Variance(slope.Key))
                + partners[slope.Key].Sum(partner => lane[partner.Slot] * slopes.GetValueOrDefault(partner.Index)))));
    }
}
