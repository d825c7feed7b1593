namespace FastRecon.Reconciliation.Series;

/// <summary>Room for the results of some rows, which serves call after call.</summary>
internal sealed class SolvedRows(Plant plant, bool withStatistics, bool withWeights)
{
    private readonly int _n = plant.Count, _outputCount = plant.AllOutputs.Length;
    private double[] _values = [], _deviations = [], _statistics = [], _weights = [];
    private double[] _outputs = [], _outputDeviations = [], _chiSquares = [];
    private int[] _dofs = [];

    public Findings Findings { get; } = new();

    public Span<double> Values(int row) => _values.AsSpan(row * _n, _n);

    public Span<double> Deviations(int row) => _deviations.AsSpan(row * _n, _n);

    public Span<double> Statistics(int row) => _statistics.AsSpan(row * _n, _n);

    public Span<double> Weights(int row) => _weights.AsSpan(row * _n, _n);

    public Span<double> Outputs(int row) => _outputs.AsSpan(row * _outputCount, _outputCount);

    public Span<double> OutputDeviations(int row) => _outputDeviations.AsSpan(row * _outputCount, _outputCount);

    public double ChiSquare(int row) => _chiSquares[row];

    public int DegreesOfFreedom(int row) => _dofs[row];

    public void Solve(Reconciler reconciler, ReadOnlySpan<double> rows, RunOptions run) =>
        reconciler.Reconcile(rows, Findings, Open(rows.Length / _n), run);

    public Estimates Open(int rows) => new()
    {
        Values = Room(ref _values, rows * _n),
        Deviations = Room(ref _deviations, rows * _n),
        Statistics = Room(ref _statistics, withStatistics ? rows * _n : 0),
        Weights = Room(ref _weights, withWeights ? rows * _n : 0),
        Outputs = Room(ref _outputs, rows * _outputCount),
        OutputDeviations = Room(ref _outputDeviations, rows * _outputCount),
        ChiSquare = Room(ref _chiSquares, rows),
        DegreesOfFreedom = Room(ref _dofs, rows),
    };

    /// <summary>Gives a row the estimates of another's only row. Its tests stay.</summary>
    public void Adopt(int row, SolvedRows other)
    {
        other.Values(0).CopyTo(Values(row));
        other.Deviations(0).CopyTo(Deviations(row));
        other.Outputs(0).CopyTo(Outputs(row));
        other.OutputDeviations(0).CopyTo(OutputDeviations(row));
        if (withWeights)
        {
            other.Weights(0).CopyTo(Weights(row));
        }
    }

    /// <summary>The start of an array, which grows if it must and then loses its contents.</summary>
    public static Span<T> Room<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            array = new T[length];
        }

        return array.AsSpan(0, length);
    }
}
