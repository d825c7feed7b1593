namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// The first slot of each quantity that a plant's plans have in common. Most have a slot for each variable.
/// </summary>
internal sealed class Layout
{
    public Layout(Plant plant)
    {
        int n = plant.Count, next = 0;
        Point = Take(n);
        Readings = Take(n);
        Variances = Take(n);
        Covariances = Take(plant.Correlations.Length);
        Estimates = Take(n);
        Gradient = Take(n);
        Curvature = Take(n);
        ChiSquare = Take(1);
        SmallestPivot = Take(1);
        Worst = Take(1);
        Formulas = [.. plant.AllEquations.Where(equation => equation.Formula is not null)
            .Select(equation => (equation, Take(1 + equation.Inputs.Length)))];
        Count = next;
        Water = new(plant);

        int Take(int slots) => (next += slots) - slots;
    }

    /// <summary>Where the equations are linearised.</summary>
    public int Point { get; }

    public int Readings { get; }

    public int Variances { get; }

    /// <summary>One for each of the plant's correlations.</summary>
    public int Covariances { get; }

    public int Estimates { get; }

    /// <summary>g = Bᵀ(BVBᵀ)⁻¹r, half the derivative of χ² by each reading. The adjustments are −V·g.</summary>
    public int Gradient { get; }

    /// <summary>The diagonal of Bᵀ(BVBᵀ)⁻¹B, which is the variance of g.</summary>
    public int Curvature { get; }

    public int ChiSquare { get; }

    public int SmallestPivot { get; }

    /// <summary>The variable with the largest measurement test.</summary>
    public int Worst { get; }

    /// <summary>For each formula, its value at the point and then its gradient.</summary>
    public (Equation Equation, int Slot)[] Formulas { get; }

    public WaterStates Water { get; }

    public int Count { get; }
}
