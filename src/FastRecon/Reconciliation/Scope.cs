using FastRecon.Formulas;

namespace FastRecon.Reconciliation;

/// <summary>What the names in a plant's formulas mean: its variables, then its constants, then its outputs.</summary>
internal sealed class Scope(
    PlantVariable[] variables, OrderedDictionary<string, Formula> constants, List<Equation> outputs)
{
    // Outputs that build on each other are written out in full, which can double their length at each level.
    private const int MostSteps = 1_000_000;

    private readonly NameIndex _names =
        new([.. variables.Select(each => each.Name), .. constants.Keys, .. outputs.Select(each => each.Name)]);

    public int Variable(string name, string place) =>
        _names.Find(name) is >= 0 and int found && found < variables.Length
        ? found
        : throw new InputException($"{place}'{name}' is not a variable of the plant.{_names.Suggestion(name)}");

    /// <summary>Numbers a formula's inputs, and turns a linear formula into terms.</summary>
    public Equation Equation(Equation equation)
    {
        if (equation.Formula is null)
        {
            return equation;
        }

        equation = Resolve(equation, [], "An equation cannot use it: make it a variable with an equation of its own.");
        if (!equation.Formula!.IsLinear())
        {
            return equation;
        }

        int[] inputs = equation.Inputs;
        double[] coefficients = new double[inputs.Length];
        double constant =
            equation.Formula.Differentiate(new double[inputs.Length], new double[equation.ScratchLength], coefficients);
        Require.That(
            coefficients.Append(constant).All(double.IsFinite),
            $"{equation.Place}The equation '{equation.Name}' divides by zero or overflows.");
        return equation with
        {
            Formula = null,
            Inputs = [],
            Constant = constant,
            Terms = [.. coefficients.Zip(inputs, (coefficient, input) => new Term(coefficient, input))],
        };
    }

    public Equation[] Outputs()
    {
        List<Equation> resolved = [];
        foreach (Equation output in outputs)
        {
            Require.That(
                output.Formula!.Inputs.All(input => input.Lag == 0),
                $"{output.Place}The output '{output.Name}' has a lag. Make it a variable with an equation of its own.");
            resolved.Add(Resolve(output, resolved, "An output can only use those above it."));
        }

        return [.. resolved];
    }

    private Equation Resolve(Equation equation, List<Equation> knownOutputs, string adviceOnOthers)
    {
        Formula formula = equation.Formula!;
        if (formula.Inputs.Any(input => Meaning(input) is not null))
        {
            formula = formula.Substitute(Meaning);
            Require.That(
                formula.Steps.Count <= MostSteps, $"{equation.Place}'{equation.Name}' is too long when written out.");
        }

        return equation with
        {
            Formula = formula,
            Inputs = [.. formula.Inputs
                .Select(input => Variable(input.Name, equation.Place) - (input.Lag * variables.Length))],
        };

        Formula? Meaning(FormulaInput input)
        {
            int constant = _names.Find(input.Name) - variables.Length, output = constant - constants.Count;
            return constant < 0 ? null
                : output < 0 ? constants.GetAt(constant).Value
                : output < knownOutputs.Count ? knownOutputs[output].Formula
                : throw new InputException($"{equation.Place}'{input.Name}' is an output. {adviceOnOthers}");
        }
    }
}
