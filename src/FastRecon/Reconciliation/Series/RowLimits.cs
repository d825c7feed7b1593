using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Spends the false alarm rate on the series, not on each row. The k-th row since the last plain gross error is tested
/// at the rate over k², so a quiet plant stays quiet, while a snapshot or a faulty plant is judged as each row alone
/// would be.
/// </summary>
internal sealed class RowLimits(ReconcileOptions options, int meters)
{
    // The limits stop growing at a thousandth of the rate, and do not start for the first rows.
    private const int Steps = 32, RowsOfGrace = 2;
    private readonly double[] _each =
        [.. Enumerable.Range(1, Steps).Select(k => Limit(options.FalseAlarmRate / (k * k), meters))];
    private readonly Dictionary<(int Dof, int Step), double> _global = [];
    private int _quietRows;

    /// <summary>The squared test that noise all but never reaches.</summary>
    public double Plain => _each[^1];

    /// <summary>Takes a row's worst squared test, and says whether an alarm in it is no more than chance.</summary>
    public bool Excuses(Finding finding, double worst, double chiSquare, int dof, ReadOnlySpan<double> readings)
    {
        int step = Math.Max(0, _quietRows - RowsOfGrace);
        _quietRows = worst > Plain ? 0 : Math.Min(_quietRows + 1, Steps - 1 + RowsOfGrace);
        if (step == 0 || dof == 0 || finding.Status is not (RowStatus.Fault or RowStatus.Upset) || worst > _each[step])
        {
            return false;
        }

        foreach (int suspect in finding.Suspects)
        {
            if (Math.Abs(readings[suspect]) >= Lane.Absurd)
            {
                return false;
            }
        }

        // An alarm that the tests do not explain at all comes from a bound.
        bool isFromTests = finding.Score > 1 || worst > _each[0] / 2;
        return isFromTests && chiSquare <= Global(dof, step);
    }

    public void Transfer(StateCodec codec) => codec.Value(ref _quietRows);

    private static double Limit(double rate, int tests) =>
        Distributions.ChiSquareLimit(1, Distributions.PerTest(rate, tests));

    private double Global(int dof, int step)
    {
        if (!_global.TryGetValue((dof, step), out double limit))
        {
            limit = _global[(dof, step)] = Distributions.ChiSquareLimit(
                dof, options.FalseAlarmRate / Math.Pow(step + 1, 2));
        }

        return limit;
    }
}
