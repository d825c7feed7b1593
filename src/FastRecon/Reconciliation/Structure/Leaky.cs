namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// Gives each node one more outflow, its leak, with a meter that is all but exact and always reads zero.
/// </summary>
internal static class Leaky
{
    // A leak's meter then gives way by less than rounding.
    private const double Stiffness = 1e-8;

    /// <summary>
    /// The leaks follow the plant's variables, in the order of its nodes. Each has the assays of an outflow.
    /// </summary>
    public static Plant Of(Plant plant)
    {
        int n = plant.Count, width = n + plant.Nodes.Length;
        Dictionary<string, int> leaks =
            plant.Nodes.Index().ToDictionary(node => node.Item.Name, node => n + node.Index);
        PlantVariable meter = new("") { Sigma = Stiffness * plant.LeastSigma, IsExact = true };
        PlantVariable[] variables =
            [.. plant.AllVariables, .. plant.Nodes.Select(node => meter with { Name = node.Name })];
        return plant.With(
            plant.AllEquations.Select(equation => WithLeak(equation.Renumbered(Widen))),
            plant.Definitions.Select(
                definition => definition with { Equation = definition.Equation.Renumbered(Widen) }),
            variables);

        // Variable j of k rows ago is numbered j − k·n.
        int Widen(int variable) => variable - ((n - 1 - variable) / n * (width - n));

        // A stock's terms must stay last.
        Equation WithLeak(Equation equation) => equation.Node is null ? equation : equation with
        {
            Terms =
            [
                new(-1, leaks[equation.Node], equation.Terms.MinBy(term => term.Coefficient).Other),
                .. equation.Terms,
            ],
        };
    }
}
