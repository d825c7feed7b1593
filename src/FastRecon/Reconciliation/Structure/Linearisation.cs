using FastRecon.LinearAlgebra;

namespace FastRecon.Reconciliation.Structure;

/// <summary>A row or column's number, and the slot of a matrix entry there.</summary>
internal readonly record struct Entry(int Index, int Slot);

/// <summary>The equation Σ coefficient·variable + constant = 0, in slots of a tape.</summary>
internal sealed class Row(Dictionary<int, int> coefficients, int constant, Equation origin, int position)
{
    public Dictionary<int, int> Coefficients => coefficients;

    public int Constant { get; set; } = constant;

    /// <summary>The plant's equation that this row began as.</summary>
    public Equation Origin => origin;

    public int Position => position;

    /// <summary>How many other equations have been merged into it.</summary>
    public int Merged { get; set; }

    public Row Copy() => new(new(coefficients), Constant, origin, position) { Merged = Merged };
}

/// <summary>Records the tangent of each equation at the point. A linear equation gives constants only.</summary>
internal static class Linearisation
{
    public static Row[] Record(IEnumerable<Equation> equations, Layout layout, double[] samplePoint, Tape tape)
    {
        for (int j = 0; j < samplePoint.Length; j++)
        {
            tape[layout.Point + j] = samplePoint[j];
        }

        Dictionary<Equation, int> formulaSlots = new(ReferenceEqualityComparer.Instance);
        foreach ((Equation equation, int slot) in layout.Formulas)
        {
            double[] gradient = new double[equation.ScratchLength];
            tape[formulaSlots[equation] = slot] = equation.Differentiate(samplePoint, gradient);
            for (int k = 0; k < equation.Inputs.Length; k++)
            {
                // Outside a formula's domain any slope will do, as long as the entry is kept.
                tape[slot + 1 + k] = double.IsFinite(gradient[k])
                    ? gradient[k]
                    : 1 + Statistics.Scramble.Uniform(slot + k);
            }
        }

        return [.. equations
            .Select((equation, i) =>
                Tangent(equation, i, layout.Point, formulaSlots.GetValueOrDefault(equation, -1), tape))];
    }

    private static Row Tangent(Equation equation, int position, int point, int formula, Tape tape)
    {
        Dictionary<int, int> coefficients = [];
        List<Product> excess = [];
        foreach ((double factor, int variable, int other) in equation.Terms)
        {
            int slope = tape.Times(tape.Constant(factor), other < 0 ? tape.One : point + other);
            Add(variable, slope);
            if (other >= 0)
            {
                Add(other, tape.Times(tape.Constant(factor), point + variable));
                excess.Add(new(slope, point + variable));
            }
        }

        for (int k = 0; k < equation.Inputs.Length; k++)
        {
            Add(equation.Inputs[k], formula + 1 + k);
            excess.Add(new(formula + 1 + k, point + equation.Inputs[k]));
        }

        return new(
            coefficients,
            tape.Subtract(formula < 0 ? tape.Constant(equation.Constant) : formula, [.. excess]),
            equation,
            position);

        void Add(int variable, int slope) =>
            coefficients[variable] = coefficients.TryGetValue(variable, out int earlier)
                ? tape.Add(earlier, [new(slope, tape.One)])
                : slope;
    }
}
