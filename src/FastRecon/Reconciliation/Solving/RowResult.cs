namespace FastRecon.Reconciliation.Solving;

/// <summary>Room of its own for everything about one snapshot.</summary>
internal sealed class RowResult(Plant plant, bool withCovariances = false)
{
    private readonly int _n = plant.Count;
    private readonly double[] _chiSquare = new double[1];
    private readonly double[] _covariances = new double[withCovariances ? plant.Count * plant.Count : 0];
    private readonly int[] _dof = new int[1];

    public Findings Findings { get; } = new();

    /// <summary>The variables, then the outputs.</summary>
    public double[] Values { get; } = new double[plant.Count + plant.AllOutputs.Length];

    /// <inheritdoc cref="Values"/>
    public double[] Deviations { get; } = new double[plant.Count + plant.AllOutputs.Length];

    public double[] Adjustments { get; } = new double[plant.Count];

    public double[] Statistics { get; } = new double[plant.Count];

    public double[] Weights { get; } = new double[plant.Count];

    public double ChiSquare => _chiSquare[0];

    public int DegreesOfFreedom => _dof[0];

    public RowStatus Status => Findings[0].Status;

    /// <summary>The batch of one row that fills this.</summary>
    public Batch Open(ReadOnlySpan<double> readings)
    {
        Findings.Reset(1, 1);
        return new(readings, _n, Findings, new()
        {
            Values = Values.AsSpan(0, _n),
            Deviations = Deviations.AsSpan(0, _n),
            Outputs = Values.AsSpan(_n),
            OutputDeviations = Deviations.AsSpan(_n),
            Adjustments = Adjustments,
            Statistics = Statistics,
            Weights = Weights,
            Covariances = _covariances,
            ChiSquare = _chiSquare,
            DegreesOfFreedom = _dof,
        });
    }

    /// <summary>The same for the values and outputs alone.</summary>
    public Batch OpenValues(ReadOnlySpan<double> readings)
    {
        Findings.Reset(1, 1);
        return new(readings, _n, Findings, new() { Values = Values.AsSpan(0, _n), Outputs = Values.AsSpan(_n) });
    }

    /// <summary>Gives a variable or an output another value.</summary>
    public void Move(int quantity, double value)
    {
        if (quantity < _n)
        {
            Adjustments[quantity] += value - Values[quantity];
        }

        Values[quantity] = value;
    }

    /// <summary>Empties the cells of a variable or an output.</summary>
    public void Forget(int quantity)
    {
        Values[quantity] = Deviations[quantity] = double.NaN;
        for (int j = 0; withCovariances && quantity < _n && j < _n; j++)
        {
            _covariances[(quantity * _n) + j] = _covariances[(j * _n) + quantity] = double.NaN;
        }
    }

    /// <summary>Copies the numbers of one of the rows that this snapshot is made of.</summary>
    public void CopyNumbers(int part, int parts, in Batch batch, int row)
    {
        int width = _n / parts, outputs = (Values.Length - _n) / parts;
        Estimates to = batch.Estimates;
        Copy(Values, part * width, width, to.Values, row);
        Copy(Deviations, part * width, width, to.Deviations, row);
        Copy(Adjustments, part * width, width, to.Adjustments, row);
        Copy(Statistics, part * width, width, to.Statistics, row);
        Copy(Weights, part * width, width, to.Weights, row);
        Copy(Values, _n + (part * outputs), outputs, to.Outputs, row);
        Copy(Deviations, _n + (part * outputs), outputs, to.OutputDeviations, row);
        Copy(_covariances, 0, _covariances.Length, to.Covariances, row);
        batch.SetGlobalTest(row, ChiSquare, _dof[0]);
    }

    public void CopyTo(in Batch batch, int row, RowStatus status)
    {
        CopyNumbers(0, 1, batch, row);
        batch.Findings.Copy(row, Findings[0], status);
    }

    private static void Copy(double[] source, int first, int width, Span<double> table, int row)
    {
        if (!table.IsEmpty)
        {
            source.AsSpan(first, width).CopyTo(table[(row * width)..]);
        }
    }
}
