using System.Numerics.Tensors;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>Judges one row at a time: finds the fewest fault directions that account for its parity vector.</summary>
internal sealed class ParityIsolation
{
    // The shares of a huge fault's χ² that rounding leaves: after a rank-one update, and after a fresh projection.
    private const double UpdateRounding = 1e-13, ProjectionRounding = 1e-28;
    private readonly ParityBasis _basis;
    private readonly Elimination _state;
    private readonly SubsetSearch _search;
    private readonly double[] _limits, _filled, _parity, _left, _gradient, _sizes;
    private readonly int _mostFaults;

    // The directions that are free because a reading is missing, and the statistic before any was.
    private int _gaps;
    private double _whole;

    /// <summary>The limits are those of χ², by degrees of freedom.</summary>
    public ParityIsolation(ParityBasis basis, double[] limits, int mostFaults)
    {
        _basis = basis;
        _limits = limits;
        _mostFaults = mostFaults;
        _state = new(basis.Faults + basis.Sensors, ParityBasis.Tolerance);
        _state.Bind(basis);
        _search = new(_state) { Sensors = [.. Enumerable.Range(0, basis.Faults).Select(fault => new[] { fault })] };
        _filled = new double[basis.Sensors];
        _parity = new double[basis.Redundancy];
        _left = new double[basis.Redundancy];
        _gradient = new double[_state.Size];
        _sizes = new double[_state.Size];
    }

    private int Freedom => Math.Max(0, _basis.Redundancy - _state.Depth);

    public bool TryEstimate(ReadOnlySpan<double> row, Span<double> faults)
    {
        Open(row);
        for (int fault = 0; fault < faults.Length; fault++)
        {
            if (Freedom == 0 || !_state.Free(fault))
            {
                faults.Fill(double.NaN);
                return false;
            }
        }

        _state.Solve(_sizes);
        _sizes.AsSpan(_gaps, faults.Length).CopyTo(faults);
        return true;
    }

    public void Judge(ReadOnlySpan<double> readings, Findings findings, int row)
    {
        Open(readings);
        int freedom = Freedom;
        if (freedom == 0)
        {
            findings.Set(row, RowStatus.NoData, double.NaN);
            return;
        }

        double score = double.IsFinite(_whole) ? Unexplained() / _limits[freedom] : double.MaxValue;

        // As many faults as there are degrees of freedom explain anything, which says nothing unless there is no other
        // choice.
        int most = Math.Min(_mostFaults, _basis.Faults <= freedom ? freedom : Math.Max(1, freedom - 1));
        for (int size = 1; score > 1 && size <= most; size++)
        {
            _state.Restore(_gaps);
            _search.TryAll(size, Ranking.Tie + (UpdateRounding * _whole));
            if (Blame(findings, row, score))
            {
                return;
            }
        }

        findings.Set(row, score <= 1 ? RowStatus.Ok : RowStatus.Upset, score);
    }

    private void Open(ReadOnlySpan<double> row)
    {
        for (int i = 0; i < row.Length; i++)
        {
            _filled[i] = double.IsFinite(row[i]) ? row[i] : 0;
        }

        _basis.Project(_filled, _parity);
        _basis.Correlate(_parity, _gradient);
        _state.Start(_gradient, _whole = TensorPrimitives.SumOfSquares<double>(_parity));
        for (int i = 0; i < row.Length && Freedom > 0; i++)
        {
            if (!double.IsFinite(row[i]))
            {
                _state.Free(_basis.Faults + i);
            }
        }

        _gaps = _state.Depth;
    }

    /// <summary>Names the best ranked set that explains the row, and the others that do as its alternatives.</summary>
    private bool Blame(Findings findings, int row, double score)
    {
        bool named = false;
        for (int rank = 0; rank < _search.Ranking.Count; rank++)
        {
            ReadOnlySpan<int> set = _search.Ranking[rank];
            _state.Restore(_gaps);
            foreach (int fault in set)
            {
                _state.Free(fault);
            }

            double left = Unexplained();
            if (Freedom > 0 && !(left <= _limits[Freedom] + (ProjectionRounding * _whole)))
            {
                continue;
            }

            if (named)
            {
                findings.AddAlternative(row, set);
            }
            else
            {
                findings.Set(row, RowStatus.Fault, score, set, _sizes.AsSpan(_gaps, set.Length));
                named = true;
            }
        }

        return named;
    }

    /// <summary>
    /// Estimates the free directions and measures what they leave. Subtracting in the vector, not in its square, keeps
    /// the digits.
    /// </summary>
    private double Unexplained()
    {
        _state.Solve(_sizes);
        _parity.CopyTo(_left, 0);
        for (int k = 0; k < _state.Depth; k++)
        {
            TensorPrimitives.MultiplyAdd(_basis.Direction(_state[k]), -_sizes[k], _left, _left);
        }

        return TensorPrimitives.SumOfSquares<double>(_left);
    }
}
