using FastRecon.Formulas;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation;

/// <summary>Describes a plant in code, as a plant file does. Mistakes are <see cref="InputException"/>s.</summary>
public sealed class PlantBuilder
{
    private readonly Flowsheet _flowsheet = new();
    private readonly List<PlantVariable> _variables = [];
    private readonly List<Equation> _equations = [];
    private readonly List<(string First, string Second, double Coefficient, string Place)> _correlations = [];
    private readonly Dictionary<string, string> _places = [];

    /// <summary>A reader of files sets this to the start of the messages about what it adds next.</summary>
    internal string Place { get; set; } = "";

    /// <summary>Adds a stream. Each node named gets a total balance, and one for each assay.</summary>
    /// <param name="flow">Its flow, which gives the stream its name.</param>
    /// <param name="from">The node that it leaves, or null for the boundary.</param>
    /// <param name="to">The node that it enters, or null for the boundary.</param>
    /// <param name="assays">Its concentrations, named by component. They become variables <c>stream.component</c>; those not listed are unmeasured.</param>
    public PlantBuilder Stream(PlantVariable flow, string? from = null, string? to = null, params IEnumerable<PlantVariable> assays)
    {
        Require.That(from is null || from != to, $"{Place}The stream '{flow.Name}' leaves and enters the same node.");
        _flowsheet.Add(Declare(flow), from, to, Place);
        foreach (PlantVariable assay in assays)
        {
            Assay(flow.Name, assay);
        }

        return this;
    }

    /// <summary>Adds a variable that only the equations use.</summary>
    public PlantBuilder Variable(PlantVariable variable)
    {
        _variables.Add(Declare(variable));
        return this;
    }

    /// <summary>Adds an equation in the formula language, such as <c>recovery * feed * feed.cu = conc * conc.cu</c>.</summary>
    public PlantBuilder Equation(string text)
    {
        try
        {
            _equations.Add(new(text.Trim(), []) { Formula = FormulaParser.ParseEquation(text), Place = Place });
            return this;
        }
        catch (InputException error) when (Place.Length > 0)
        {
            throw new InputException(Place + error.Message, error);
        }
    }

    /// <summary>Says that the errors of two measured variables are correlated.</summary>
    public PlantBuilder Correlation(string first, string second, double coefficient)
    {
        Require.That(Math.Abs(coefficient) < 1, $"{Place}The correlation of '{first}' and '{second}' must lie between -1 and 1, not {coefficient}.");
        _correlations.Add((first, second, coefficient, Place));
        return this;
    }

    /// <summary>Checks the whole and returns the plant.</summary>
    public Plant Build()
    {
        PlantVariable[] variables = [.. _flowsheet.Variables(), .. _variables];
        Require.That(variables.Length > 0, $"{Place}The plant has no streams and no variables.");
        string? clash = variables.CountBy(variable => variable.Name).FirstOrDefault(name => name.Value > 1).Key;
        Require.That(clash is null, $"{_places.GetValueOrDefault(clash ?? "")}'{clash}' is the name of a variable and of a stream's assay.");

        NameIndex names = new(variables.Select(variable => variable.Name));
        Equation[] equations = [.. _flowsheet.Balances(), .. _equations.Select(equation => Resolve(equation, names, variables.Length))];
        Require.That(equations.Length > 0, $"{Place}The plant has no balances: give its streams 'from' and 'to' nodes, or add equations.");
        Plant plant = new(variables, equations, Correlations(variables, names))
        {
            Flows = _flowsheet.Flows(),
            Warnings = [.. _flowsheet.Warnings()],
            Places = new Dictionary<string, string>(_places),
        };
        RowReduction.RequireConsistent(plant.MaxLag == 0 ? plant : plant.Unrolled(plant.MaxLag + 1));
        return plant;
    }

    internal void Assay(string stream, PlantVariable assay) => _flowsheet.AddAssay(stream, assay.Name, Declare(assay with { Name = $"{stream}.{assay.Name}" }));

    internal void Linear(string name, Term[] terms)
    {
        Require.That(terms.All(term => double.IsFinite(term.Coefficient)), $"A coefficient of {name} is not a finite number.");
        _equations.Add(new(name, terms));
    }

    private static int Find(string name, NameIndex names, string place) =>
        names.Find(name) is >= 0 and int variable
            ? variable
            : throw new InputException($"{place}'{name}' is not a variable of the plant.{names.Suggestion(name)}");

    /// <summary>Numbers a formula's inputs, and turns a linear formula into terms.</summary>
    private static Equation Resolve(Equation equation, NameIndex names, int count)
    {
        if (equation.Formula is not Formula formula)
        {
            return equation;
        }

        int[] inputs = [.. formula.Inputs.Select(input => Find(input.Name, names, equation.Place) - (input.Lag * count))];
        if (!formula.IsLinear())
        {
            return equation with { Inputs = inputs };
        }

        double[] coefficients = new double[inputs.Length];
        double constant = formula.Differentiate(new double[inputs.Length], new double[formula.ScratchLength], coefficients);
        Require.That(coefficients.Append(constant).All(double.IsFinite), $"{equation.Place}The equation '{equation.Name}' divides by zero or overflows.");
        return equation with
        {
            Formula = null,
            Constant = constant,
            Terms = [.. coefficients.Zip(inputs, (coefficient, input) => new Term(coefficient, input))]
        };
    }

    private PlantVariable Declare(PlantVariable variable)
    {
        string name = variable.Name;
        Require.That(!string.IsNullOrWhiteSpace(name), $"{Place}A variable has no name.");
        Require.That(_places.TryAdd(name, Place), $"{Place}'{name}' is defined twice.");
        Require.That(variable.Sigma is null or (>= 1e-100 and <= 1e100), $"{Place}The sigma of '{name}' must be a positive number, not {variable.Sigma}.");
        Require.That(variable.Min <= variable.Max, $"{Place}The min of '{name}' ({variable.Min}) is above its max ({variable.Max}).");
        Require.That(double.IsFinite(variable.Start ?? 0), $"{Place}The start of '{name}' must be a finite number.");
        return variable with { Kind = -1 };
    }

    private Correlation[] Correlations(PlantVariable[] variables, NameIndex names)
    {
        Dictionary<(int, int), Correlation> pairs = [];
        foreach ((string first, string second, double coefficient, string place) in _correlations)
        {
            (int i, int j) = (Find(first, names, place), Find(second, names, place));
            Require.That(variables[i].Sigma is not null && variables[j].Sigma is not null,
                $"{place}'{first}' and '{second}' must both have a sigma to be correlated.");
            Require.That(i != j, $"{place}'{first}' is correlated with itself.");
            Require.That(
                pairs.TryAdd((Math.Min(i, j), Math.Max(i, j)), new(i, j, coefficient)), $"{place}The correlation of '{first}' and '{second}' is given twice.");
        }

        DisjointSets linked = new(variables.Length);
        Correlation[] all = [.. pairs.Values];
        Array.ForEach(all, pair => linked.Join(pair.First, pair.Second));
        foreach (IGrouping<int, int> group in Enumerable.Range(0, all.Length).GroupBy(k => linked.Find(all[k].First)))
        {
            int[] members = [.. group.SelectMany(k => new[] { all[k].First, all[k].Second }).Distinct().Order()];
            Matrix matrix = Matrix.From(
                members.Length, members.Length, (i, j) => i == j ? 1 : pairs.GetValueOrDefault((members[Math.Min(i, j)], members[Math.Max(i, j)])).Coefficient);
            Require.That(
                Dense.Cholesky(matrix, RunOptions.Default) is not null,
                $"{_correlations[group.Last()].Place}The correlations of {string.Join(", ", members.Take(8).Select(j => $"'{variables[j].Name}'"))}"
                + " are impossible together: their matrix is not positive definite.");
        }

        return all;
    }
}
