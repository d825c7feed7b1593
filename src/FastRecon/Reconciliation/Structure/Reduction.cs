namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// Sets apart the equations that check nothing, since they only define a variable such as a yield or a UA.
/// </summary>
internal static class Reduction
{
    /// <summary>
    /// The plant without those equations, which become its <see cref="Plant.Definitions"/>. Where one has no solution,
    /// only its own variable is lost. A linear equation always has one, so a linear plant stays as it is.
    /// </summary>
    public static Plant Of(Plant plant)
    {
        if (plant.IsLinear)
        {
            return plant;
        }

        Equation[] equations = plant.AllEquations;
        HashSet<int>[] uses = [.. plant.AllVariables.Select(_ => new HashSet<int>())];
        bool[] isNeeded = [.. plant.AllVariables.Select(variable => variable.Sigma is not null)];
        foreach ((int i, Equation equation) in equations.Index())
        {
            foreach (int variable in equation.Variables)
            {
                int j = InRow(variable);
                uses[j].Add(i);

                // Only a single snapshot can be solved again when a definition breaks its bound.
                isNeeded[j] |= variable < 0
                    || equation.Node is not null
                    || (plant.MaxLag > 0 && plant.AllVariables[j].IsBounded);
            }
        }

        Stack<Definition> definitions = [];
        HashSet<int> taken = [];
        Queue<int> candidates = new(Enumerable.Range(0, plant.Count));
        while (candidates.TryDequeue(out int j))
        {
            if (!isNeeded[j] && uses[j].Count == 1)
            {
                int i = uses[j].Single();
                taken.Add(i);
                definitions.Push(new(j, equations[i]));
                foreach (int other in equations[i].Variables.Select(InRow))
                {
                    uses[other].Remove(i);
                    candidates.Enqueue(other);
                }
            }
        }

        return taken.Count == 0 ? plant : plant.With(equations.Where((_, i) => !taken.Contains(i)), definitions);

        int InRow(int variable) => ((variable % plant.Count) + plant.Count) % plant.Count;
    }
}
