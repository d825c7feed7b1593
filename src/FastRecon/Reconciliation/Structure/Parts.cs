using FastRecon.LinearAlgebra;

namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// The parts of a plant that no equation joins. It finds those that have no solution, so that the others keep theirs.
/// </summary>
internal sealed class Parts
{
    private readonly Plant _plant;
    private readonly (int[] Variables, Lazy<Reconciler> Alone)[] _fallible;
    private readonly int _count;

    public Parts(Plant plant, ReconcileOptions options)
    {
        _plant = plant;
        DisjointSets joined = new(plant.Count);
        Equation[] equations = [.. plant.AllEquations.Where(equation => equation.Variables.Any())];
        foreach (Equation equation in equations)
        {
            int first = equation.Variables.First();
            equation.Variables.ToList().ForEach(variable => joined.Join(variable, first));
        }

        ILookup<int, int> members = Enumerable.Range(0, plant.Count).ToLookup(joined.Find);
        ILookup<int, Equation> parts = equations.ToLookup(equation => joined.Find(equation.Variables.First()));
        _count = members.Count;

        // Linear equations without bounds always have a solution.
        _fallible = [.. from part in parts
            let variables = members[part.Key].ToArray()
            where part.Any(equation => !equation.IsLinear) || variables.Any(j => plant.AllVariables[j].IsBounded)
            select (variables, new Lazy<Reconciler>(() => new(Extract(variables, part), options)))];
    }

    /// <summary>The variables of the parts that fail on their own. None if that would leave nothing to save.</summary>
    public int[] Failing(ReadOnlySpan<double> readings)
    {
        double[] all = [.. readings];
        int[][] failing = _count < 2 ? [] : [.. _fallible
            .Where(part =>
                part.Alone.Value.Reconcile([.. part.Variables.Select(j => all[j])]).Finding.Status == RowStatus.Failed)
            .Select(part => part.Variables)];
        return failing.Length < _count ? [.. failing.SelectMany(variables => variables)] : [];
    }

    /// <summary>The plant in which nothing is known of these variables.</summary>
    public Plant Without(int[] variables)
    {
        HashSet<int> lost = [.. variables];
        return _plant.With(
            _plant.AllEquations.Where(equation => !equation.Variables.Any(lost.Contains)),
            _plant.Definitions,
            [.. _plant.AllVariables.Select((variable, j) => lost.Contains(j) ? new(variable.Name) : variable)]);
    }

    private Plant Extract(int[] variables, IEnumerable<Equation> equations)
    {
        return new(
            [.. variables.Select((j, k) => _plant.AllVariables[j] with { OwnerOffset = k - Number(_plant.Owner(j)) })],
            [.. equations.Select(equation => equation.Renumbered(Number))],
            [.. _plant.Correlations
                .Select(pair => pair with { First = Number(pair.First), Second = Number(pair.Second) })
                .Where(pair => pair is { First: >= 0, Second: >= 0 })]);

        int Number(int variable) => Array.BinarySearch(variables, variable);
    }
}
