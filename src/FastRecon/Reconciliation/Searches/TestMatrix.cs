using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// A solved lane's χ² as a quadratic form in its readings. The matrix is dense, so a column is solved for only when
/// asked.
/// </summary>
internal sealed class TestMatrix(Lane lane) : IQuadraticForm
{
    private readonly double[] _diagonal = new double[lane.Readings.Length];
    private readonly double[] _gradient = new double[lane.Readings.Length];
    private readonly int[] _keptAt = new int[lane.Readings.Length];
    private readonly List<double[]> _columns = [];
    private int _kept;

    public ReadOnlySpan<double> Diagonal => _diagonal;

    /// <summary>Starts an elimination from the lane's present solution.</summary>
    public void Open(Elimination state)
    {
        for (int j = 0; j < _diagonal.Length; j++)
        {
            _diagonal[j] = lane.Curvature(j);
            _gradient[j] = lane.Gradient(j);
            _keptAt[j] = -1;
        }

        _kept = 0;
        state.Bind(this);
        state.Start(_gradient, lane.ChiSquare);
    }

    public void CopyColumn(int variable, Span<double> column)
    {
        if (_keptAt[variable] < 0)
        {
            if (_kept == _columns.Count)
            {
                _columns.Add(new double[_diagonal.Length]);
            }

            lane.Solver.Uncertainty.Multiply(lane, [variable], [1], _columns[_keptAt[variable] = _kept++]);
        }

        _columns[_keptAt[variable]].CopyTo(column);
    }
}
