using FastRecon.Formulas;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation;

/// <summary>Describes a plant in code, as a plant file does. Mistakes are <see cref="InputException"/>s.</summary>
public sealed class PlantBuilder
{
    // Beyond these the products of variances leave the range of a double.
    private const double LeastSigma = 1e-100, MostSigma = 1e100;
    private readonly Flowsheet _flowsheet = new();
    private readonly List<PlantVariable> _variables = [];
    private readonly List<(string Variable, PlantVariable Meter)> _meters = [];
    private readonly List<Equation> _equations = [], _outputs = [];
    private readonly OrderedDictionary<string, Formula> _constants = [];
    private readonly CorrelationList _correlations = new();
    private readonly Dictionary<string, string> _places = [];

    /// <summary>A reader of files sets this to the start of the messages about what it adds next.</summary>
    internal string Place { get; set; } = "";

    /// <summary>Adds a stream. Each node named gets a total balance, and one for each assay.</summary>
    /// <param name="flow">Its flow, which gives the stream its name.</param>
    /// <param name="from">The node that it leaves, or null for the boundary.</param>
    /// <param name="to">The node that it enters, or null for the boundary.</param>
    /// <param name="assays">Its concentrations, named by component. They become variables <c>stream.component</c>;
    /// those not listed are unmeasured.</param>
    public PlantBuilder Stream(
        PlantVariable flow, string? from = null, string? to = null, params IEnumerable<PlantVariable> assays)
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

    /// <summary>
    /// Adds an equation in the formula language, such as <c>recovery * feed * feed.cu = conc * conc.cu</c>.
    /// </summary>
    public PlantBuilder Equation(string text)
    {
        _equations.Add(new(text.Trim(), []) { Formula = Parse(FormulaParser.ParseEquation, text), Place = Place });
        return this;
    }

    /// <summary>Names a number, for equations and outputs to use.</summary>
    public PlantBuilder Constant(string name, double value)
    {
        Claim(name);
        Require.That(double.IsFinite(value), $"{Place}The constant '{name}' must be a finite number.");
        _constants.Add(name, Formula.Of(value));
        return this;
    }

    /// <summary>
    /// Adds a quantity that is computed from each row's estimates, with its deviation. It checks nothing.
    /// </summary>
    /// <param name="name">Its name in results and in later outputs.</param>
    /// <param name="formula">An expression of variables, constants and earlier outputs, without lags.</param>
    public PlantBuilder Output(string name, string formula)
    {
        Claim(name);
        _outputs.Add(new(name, []) { Formula = Parse(FormulaParser.ParseExpression, formula), Place = Place });
        return this;
    }

    /// <summary>
    /// Makes a node a tank, whose stock changes by each row's net flow times the time since the row before.
    /// </summary>
    /// <param name="node">The node.</param>
    /// <param name="stock">What it holds. Whatever its name, it becomes the variable <c>node.stock</c>.</param>
    /// <param name="per">The time that the flows are per, such as an hour. Null if they are amounts since the row
    /// before.</param>
    public PlantBuilder Stock(string node, PlantVariable stock, TimeSpan? per)
    {
        Require.That(
            per is not { Ticks: <= 0 }, $"{Place}The flows of '{node}' must be per a positive time, not {per}.");
        _flowsheet.AddStock(node, Declare(stock with { Name = $"{node}.stock" }), per, Place);
        return this;
    }

    /// <summary>
    /// Adds one of a variable's several meters. It becomes a variable equal to that one, and is judged on its own.
    /// </summary>
    /// <param name="variable">The flow, assay, stock or other variable that it reads.</param>
    /// <param name="meter">Its sigma, and its tag as its name.</param>
    public PlantBuilder Meter(string variable, PlantVariable meter)
    {
        Require.That(meter.Sigma is not null, $"{Place}The meter '{meter.Name}' of '{variable}' needs a sigma.");
        _meters.Add((variable, Declare(meter)));
        return this;
    }

    /// <summary>Says that the errors of two measured variables are correlated.</summary>
    public PlantBuilder Correlation(string first, string second, double coefficient)
    {
        Require.That(
            Math.Abs(coefficient) < 1,
            $"{Place}The correlation of '{first}' and '{second}' must lie between -1 and 1, not {coefficient}.");
        _correlations.Add(first, second, coefficient, Place);
        return this;
    }

    /// <summary>Checks the whole and returns the plant.</summary>
    public Plant Build()
    {
        _flowsheet.RequireStocksAtNodes();
        List<PlantVariable> all = [.. _flowsheet.Variables(), .. _variables];
        int firstStock = all.Count;
        all.AddRange(_flowsheet.Stocks);
        Equation[] agreements = AddMeters(all);
        PlantVariable[] variables = [.. all];
        Require.That(variables.Length > 0, $"{Place}The plant has no streams and no variables.");
        string? clash = variables.CountBy(variable => variable.Name).FirstOrDefault(name => name.Value > 1).Key;
        clash ??= variables.Select(variable => variable.Name)
            .Intersect(_constants.Keys.Concat(_outputs.Select(output => output.Name))).FirstOrDefault();
        Require.That(
            clash is null,
            $"{_places.GetValueOrDefault(clash ?? "")}'{clash}' is the name of a variable and of a stream's assay.");

        Scope scope = new(variables, _constants, _outputs);
        Equation[] equations =
            [.. _flowsheet.Balances(firstStock, variables.Length), .. _equations.Select(scope.Equation), .. agreements];
        Require.That(
            equations.Length > 0,
            $"{Place}The plant has no balances: give its streams 'from' and 'to' nodes, or add equations.");
        List<string> warnings = [.. _flowsheet.Warnings(), .. SharedTags(variables)];
        Plant plant = new(variables, equations, _correlations.Resolve(variables, scope, warnings))
        {
            AllOutputs = scope.Outputs(),
            Flows = _flowsheet.Flows(),
            Warnings = warnings,
            Places = new Dictionary<string, string>(_places),
        };
        RowReduction.RequireConsistent(plant.MaxLag == 0 ? plant : plant.Unrolled(plant.MaxLag + 1));
        return plant;
    }

    private static IEnumerable<string> SharedTags(PlantVariable[] variables) => variables
        .Where(variable => variable.Sigma is not null)
        .GroupBy(meter => meter.Tag ?? meter.Name, meter => $"'{meter.Name}'")
        .Where(readers => readers.Count() > 1)
        .Select(readers => $"{string.Join(" and ", readers)} read the same tag, '{readers.Key}'. "
            + "One reading then counts as several meters.");

    internal void Assay(string stream, PlantVariable assay) =>
        _flowsheet.AddAssay(stream, assay.Name, Declare(assay with { Name = $"{stream}.{assay.Name}" }));

    internal void Linear(string name, Term[] terms)
    {
        Require.That(
            terms.All(term => double.IsFinite(term.Coefficient)), $"A coefficient of {name} is not a finite number.");
        _equations.Add(new(name, terms));
    }

    private Formula Parse(Func<string, Formula> parse, string text)
    {
        try
        {
            return parse(text);
        }
        catch (InputException error) when (Place.Length > 0)
        {
            throw new InputException(Place + error.Message, error);
        }
    }

    /// <summary>
    /// Appends the meters to the variables, and returns the equations that tie each to what it reads.
    /// </summary>
    private Equation[] AddMeters(List<PlantVariable> variables)
    {
        Scope owners = new([.. variables], [], []);
        List<Equation> agreements = [];
        foreach ((string variable, PlantVariable meter) in _meters)
        {
            string place = _places[meter.Name];
            int owner = owners.Variable(variable, place);
            agreements.Add(
                new($"{meter.Name} = {variable}", [new(1, variables.Count), new(-1, owner)]) { Place = place });
            variables.Add(meter with { OwnerOffset = variables.Count - owner });
        }

        return [.. agreements];
    }

    private void Claim(string name)
    {
        Require.That(!string.IsNullOrWhiteSpace(name), $"{Place}A variable has no name.");
        Require.That(_places.TryAdd(name, Place), $"{Place}'{name}' is defined twice.");
    }

    private PlantVariable Declare(PlantVariable variable)
    {
        string name = variable.Name;
        Claim(name);
        Require.That(
            variable.SigmaFloor == 0
                || (variable is { SigmaFloor: > 0 and <= MostSigma, SigmaIsRelative: true, Sigma: not null }),
            $"{Place}The floor of the sigma of '{name}' must be positive, and goes with a relative sigma, "
            + "as in 1% + 0.1.");
        Require.That(
            variable.Sigma is null or (>= LeastSigma and <= MostSigma),
            $"{Place}The sigma of '{name}' must be a positive number, not {variable.Sigma}.");
        Require.That(
            variable.Min <= variable.Max,
            $"{Place}The min of '{name}' ({variable.Min}) is above its max ({variable.Max}).");
        Require.That(double.IsFinite(variable.Start ?? 0), $"{Place}The start of '{name}' must be a finite number.");
        return variable with { Kind = -1, OwnerOffset = 0 };
    }
}
