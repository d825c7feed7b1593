namespace FastRecon.Reconciliation.Series;

/// <summary>Where each number lies in a row that comes out of the stream.</summary>
internal sealed class ResultColumns
{
    public const int ChiSquare = 0, DegreesOfFreedom = 1, Tests = 2;
    private readonly int _n, _each, _outputs;
    private readonly int[] _weighed;

    public ResultColumns(Plant plant, SeriesOptions series)
    {
        string[] suffixes = series.Statistics ? ["", ".sd", ".z"] : ["", ".sd"];
        _n = plant.Count;
        _each = suffixes.Length;
        _outputs = plant.AllOutputs.Length;
        _weighed = [.. Enumerable.Range(0, _n).Where(j => series.Weights && plant.AllVariables[j].Sigma is not null)];
        Names =
        [
            "chi2",
            "dof",
            .. from variable in plant.Variables from suffix in suffixes select variable.Name + suffix,
            .. from output in plant.Outputs from suffix in suffixes[..2] select output + suffix,
            .. _weighed.Select(j => $"{plant.AllVariables[j].Name}.w"),
        ];
    }

    public string[] Names { get; }

    /// <summary>The column of a variable's value. Its deviation is in the next.</summary>
    public int Variable(int j) => Tests + (j * _each);

    /// <summary>The same for an output.</summary>
    public int Output(int k) => Variable(_n) + (2 * k);

    /// <param name="cells">The row to fill.</param>
    /// <param name="estimates">Its estimates, which may be of a plant with further variables.</param>
    /// <param name="tests">The tests of its raw readings.</param>
    /// <param name="row">Its position in both.</param>
    public void Fill(Span<double> cells, SolvedRows estimates, SolvedRows tests, int row)
    {
        ReadOnlySpan<double> values = estimates.Values(row), deviations = estimates.Deviations(row);
        cells[ChiSquare] = tests.ChiSquare(row);
        cells[DegreesOfFreedom] = tests.DegreesOfFreedom(row);
        for (int j = 0; j < _n; j++)
        {
            cells[Variable(j)] = values[j];
            cells[Variable(j) + 1] = deviations[j];
        }

        for (int j = 0; _each > 2 && j < _n; j++)
        {
            cells[Variable(j) + 2] = tests.Statistics(row)[j];
        }

        for (int k = 0; k < _outputs; k++)
        {
            cells[Output(k)] = estimates.Outputs(row)[k];
            cells[Output(k) + 1] = estimates.OutputDeviations(row)[k];
        }

        for (int k = 0; k < _weighed.Length; k++)
        {
            cells[Output(_outputs) + k] = estimates.Weights(row)[_weighed[k]];
        }
    }
}
