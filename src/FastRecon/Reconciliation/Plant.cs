using FastRecon.Reconciliation.Dynamics;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation;

/// <summary>
/// A plant's variables and the equations that tie them. It is immutable. A <see cref="PlantBuilder"/> makes one from a
/// flowsheet.
/// </summary>
public sealed class Plant
{
    internal Plant(PlantVariable[] variables, Equation[] equations, Correlation[] correlations)
    {
        AllVariables = variables;
        AllEquations = equations;
        Correlations = correlations;
        Variables = variables.AsReadOnly();
        Equations = equations.Select(equation => equation.Name).ToArray().AsReadOnly();
        IsLinear = equations.All(equation => equation.IsLinear);
        int earliest = equations.SelectMany(equation => equation.Variables).Append(0).Min();
        MaxLag = (variables.Length - 1 - earliest) / variables.Length;
        ScratchLength = equations.Select(equation => equation.ScratchLength).DefaultIfEmpty().Max();
    }

    /// <summary>The columns of a snapshot and of its results: the flows, the assays, the other variables, the stocks,
    /// and then the meters of variables that have several.</summary>
    public IReadOnlyList<PlantVariable> Variables { get; }

    /// <summary>The name of each equation: a node, <c>node.assay</c>, or a formula's text.</summary>
    public IReadOnlyList<string> Equations { get; }

    /// <summary>The names of the quantities that are computed from each row's estimates.</summary>
    public IReadOnlyList<string> Outputs => field ??= [.. AllOutputs.Select(output => output.Name)];

    /// <summary>The streams of the flowsheet.</summary>
    public IReadOnlyList<PlantFlow> Flows { get; internal init; } = [];

    /// <summary>What is allowed but probably a mistake, in sentences for a person.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The longest lag in an equation. Above 0 the plant needs a <see cref="DynamicReconciler"/>.</summary>
    public int MaxLag { get; }

    internal PlantVariable[] AllVariables { get; }

    internal Equation[] AllEquations { get; }

    internal Correlation[] Correlations { get; }

    /// <summary>Each is a formula, whose value is the output.</summary>
    internal Equation[] AllOutputs { get; init; } = [];

    /// <summary>The equations that <see cref="Reduced"/> took out, each after those that it needs.</summary>
    internal Definition[] Definitions { get; init; } = [];

    /// <summary>Every equation, definition and output.</summary>
    internal IEnumerable<Equation> Relations =>
        AllEquations.Concat(Definitions.Select(definition => definition.Equation)).Concat(AllOutputs);

    /// <summary>The total balance of each node.</summary>
    internal Equation[] Nodes => field ??= [.. AllEquations.Where(equation => equation.Node == equation.Name)];

    /// <summary>The smallest sigma as stated, to make a reading all but exact by.</summary>
    internal double LeastSigma => AllVariables.Min(variable => variable.IsExact ? null : variable.Sigma) ?? 1;

    internal bool HasStocks => AllEquations.Any(equation => equation.HasStock);

    /// <summary>Whether anything is left to compute once the equations are solved.</summary>
    internal bool HasDerived => Definitions.Length + AllOutputs.Length > 0;

    internal bool UsesWater => WaterUsers.Length > 0;

    private HashSet<int> Metered =>
        field ??= [.. Enumerable.Range(0, Count).Where(j => AllVariables[j].Sigma is not null).Select(Owner)];

    private Equation[] WaterUsers =>
        field ??= [.. Relations.Where(equation => equation.Formula is { UsesWater: true })];

    internal int Count => AllVariables.Length;

    internal bool IsLinear { get; }

    internal int ScratchLength { get; }

    /// <summary>Where the user defined each variable, as the start of an error message.</summary>
    internal IReadOnlyDictionary<string, string> Places { get; init; } = new Dictionary<string, string>();

    /// <summary>The plant M·x = 0.</summary>
    /// <param name="matrix">Row-major, with a column for each variable.</param>
    /// <param name="variables">The variables.</param>
    /// <exception cref="InputException">A name is repeated, or a number is out of range.</exception>
    public static Plant FromConstraints(ReadOnlySpan<double> matrix, IReadOnlyList<PlantVariable> variables)
    {
        PlantBuilder builder = variables.Aggregate(new PlantBuilder(), (each, variable) => each.Variable(variable));
        for (int i = 0, rows = Require.Rows(matrix, variables.Count); i < rows; i++)
        {
            builder.Linear($"row {i + 1}", Terms(matrix, i, variables.Count, 0));
        }

        return builder.Build();
    }

    /// <summary>
    /// The dynamic system x(k + 1) = A·x(k) + B·u(k), y(k) = C·x(k). Its variables are the outputs, the inputs, then
    /// the states.
    /// </summary>
    /// <param name="a">States by states, row-major.</param>
    /// <param name="b">States by inputs.</param>
    /// <param name="c">Outputs by states.</param>
    /// <param name="outputs">The variables y.</param>
    /// <param name="inputs">The variables u.</param>
    /// <param name="states">The variables x, usually unmeasured.</param>
    /// <exception cref="InputException">A name is repeated, or a number is out of range.</exception>
    public static Plant FromStateSpace(
        ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c,
        IReadOnlyList<PlantVariable> outputs, IReadOnlyList<PlantVariable> inputs, IReadOnlyList<PlantVariable> states)
    {
        int order = states.Count, firstState = outputs.Count + inputs.Count, n = firstState + order;
        Require.Length(a, order * order);
        Require.Length(b, order * inputs.Count);
        Require.Length(c, outputs.Count * order);
        PlantBuilder builder = outputs.Concat(inputs)
            .Concat(states)
            .Aggregate(new PlantBuilder(), (each, variable) => each.Variable(variable));
        for (int i = 0; i < order; i++)
        {
            Term[] fromStates = [.. Terms(a, i, order, firstState - n)];
            Term[] fromInputs = [.. Terms(b, i, inputs.Count, outputs.Count - n)];
            builder.Linear(states[i].Name, [new(-1, firstState + i), .. fromStates, .. fromInputs]);
        }

        for (int i = 0; i < outputs.Count; i++)
        {
            builder.Linear(outputs[i].Name, [new(-1, i), .. Terms(c, i, order, firstState)]);
        }

        return builder.Build();
    }

    /// <summary>
    /// Each equation's left side minus its right, which for a node is what enters minus what leaves. It is NaN where a
    /// value is missing, or the equation has a lag or a stock.
    /// </summary>
    public void Imbalances(ReadOnlySpan<double> values, Span<double> imbalances)
    {
        Require.Length(values, Count);
        Require.Length(imbalances, AllEquations.Length);
        Span<double> scratch = ScratchLength <= 1024 ? stackalloc double[ScratchLength] : new double[ScratchLength];
        for (int i = 0; i < imbalances.Length; i++)
        {
            Equation equation = AllEquations[i];
            imbalances[i] = MaxLag > 0 && equation.Variables.Any(j => j < 0)
                ? double.NaN
                : equation.Evaluate(values, values, scratch).Imbalance;
        }
    }

    /// <summary>
    /// A sentence that names the first state of water or steam, at these values, that lies outside the covered range.
    /// Null if there is none. It tells why a row failed, or why an output has no value.
    /// </summary>
    public string? UncoveredState(ReadOnlySpan<double> values)
    {
        Require.Length(values, Count);
        foreach (Equation equation in WaterUsers)
        {
            double[] arguments = new double[equation.Inputs.Length];
            for (int k = 0; k < arguments.Length; k++)
            {
                arguments[k] = equation.Inputs[k] < 0 ? double.NaN : values[equation.Inputs[k]];
            }

            if (equation.Formula!.Uncovered(arguments, new double[equation.ScratchLength]) is string complaint)
            {
                return $"{equation.Place}{complaint}.";
            }
        }

        return null;
    }

    /// <summary>Refuses to go without times if a stock needs them.</summary>
    internal void RequireNoClock()
    {
        if (Array.Find(AllEquations, equation => equation.Per is not null) is Equation timed)
        {
            throw new InputException($"The flows of the node '{timed.Node}' are per unit of time, and the data have no "
                + "times. Add a column of times, or write 'per: row' if each flow is the amount since the row before.");
        }
    }

    /// <summary>The variable that a meter reads: itself, unless it is one of several.</summary>
    internal int Owner(int meter) => meter - AllVariables[meter].OwnerOffset;

    internal bool HasMeter(int variable) => Metered.Contains(variable);

    internal bool IsAssay(int variable) => AllVariables[Owner(variable)].Kind > 0;

    /// <summary>The same plant with other equations, and perhaps other facts about its variables.</summary>
    internal Plant With(
        IEnumerable<Equation> equations, IEnumerable<Definition> definitions, PlantVariable[]? variables = null) =>
        new(variables ?? AllVariables, [.. equations], Correlations)
        {
            Definitions = [.. definitions],
            AllOutputs = AllOutputs,
            Flows = Flows,
        };

    /// <inheritdoc cref="Reduction.Of"/>
    internal Plant Reduced() => Reduction.Of(this);

    /// <summary>
    /// The static plant whose variables are those of so many consecutive rows (Maquin and Ragot 1991, equation 80).
    /// </summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="steps">How each row follows the one before. By default evenly, with each stock's own unit of
    /// time.</param>
    internal Plant Unrolled(int rows, RowStep[]? steps = null)
    {
        IEnumerable<int> all = Enumerable.Range(0, rows);
        Equation[] equations =
            [.. from row in all from equation in AllEquations where Reaches(equation, row) select At(equation, row)];
        Correlation[] correlations = [.. from row in all from pair in Correlations
            select pair with { First = pair.First + (row * Count), Second = pair.Second + (row * Count) }];
        return new([.. Enumerable.Repeat(AllVariables, rows).SelectMany(row => row)], equations, correlations)
        {
            AllOutputs = [.. from row in all from output in AllOutputs select At(output, row)],
            Definitions = [.. from row in all from each in Definitions where Reaches(each.Equation, row)
                select new Definition(each.Variable + (row * Count), At(each.Equation, row))],
        };

        Equation At(Equation equation, int row) =>
            (steps is null ? equation : equation.Over(steps[row].Length)).Shifted(row * Count);

        bool Reaches(Equation equation, int row)
        {
            int lag = (Count - 1 - equation.Variables.Append(0).Min()) / Count;
            return lag <= row && (steps is null || (equation.HasStock
                ? equation.Per is null || steps[row].Length > TimeSpan.Zero
                : steps.Skip(row + 1 - lag).Take(lag).All(step => step.IsUsual)));
        }
    }

    private static Term[] Terms(ReadOnlySpan<double> matrix, int row, int columns, int firstVariable) =>
        [.. matrix.Slice(row * columns, columns)
            .ToArray()
            .Select((coefficient, j) => new Term(coefficient, firstVariable + j))
            .Where(term => term.Coefficient != 0)];
}
