using FastRecon.Reconciliation;
using FastRecon.Statistics;

namespace FastRecon.Cli.Report;

/// <summary>How far each equation is from closing, on the readings and on the reconciled values.</summary>
internal sealed class ImbalanceTally
{
    private readonly Plant _plant;

    // The last few rows, the newest last, which the equations index once they are shifted to it.
    private readonly double[] _readings, _values, _scratch;
    private readonly Equation[] _equations;
    private readonly Extent[] _before, _after;
    private readonly bool[] _usesEstimates;
    private readonly int[] _lags;
    private DateTime? _previous;
    private int _evenSteps;

    public ImbalanceTally(Plant plant)
    {
        _plant = plant;
        _readings = [.. Enumerable.Repeat(double.NaN, (plant.MaxLag + 1) * plant.Count)];
        _values = [.. _readings];
        _scratch = new double[plant.ScratchLength];
        _equations = [.. plant.AllEquations.Select(equation => equation.Shifted(Newest))];
        _lags =
            [.. _equations.Select(equation => plant.MaxLag - (equation.Variables.Append(Newest).Min() / plant.Count))];
        _before = new Extent[_equations.Length];
        _after = new Extent[_equations.Length];
        _usesEstimates = [.. _equations.Select(
            equation => equation.Variables.Any(j => plant.Variables[j % plant.Count].Sigma is null))];
    }

    private int Newest => _plant.MaxLag * _plant.Count;

    /// <summary>
    /// Adds a row. Where it has no reading the estimate stands in, or most balances would show nothing.
    /// </summary>
    public void Add(ReadOnlySpan<double> readings, ReadOnlySpan<double> values, DateTime? time, TimeSpan? interval)
    {
        _readings.AsSpan(_plant.Count).CopyTo(_readings);
        _values.AsSpan(_plant.Count).CopyTo(_values);
        values.CopyTo(_values.AsSpan(Newest));
        for (int j = 0; j < _plant.Count; j++)
        {
            _readings[Newest + j] = double.IsFinite(readings[j]) ? readings[j] : values[j];
        }

        TimeSpan? step = time - _previous;
        _previous = time;
        _evenSteps = step is null || Timeline.IsStep(step.Value, interval)
            ? Math.Min(_evenSteps + 1, _plant.MaxLag)
            : 0;
        for (int i = 0; i < _equations.Length; i++)
        {
            // A lag does not reach across a gap in time, and a stock does.
            if (_equations[i].HasStock || _lags[i] <= _evenSteps)
            {
                Equation equation = step is TimeSpan length ? _equations[i].Over(length) : _equations[i];
                Tally(equation, _readings, ref _before[i]);
                Tally(equation, _values, ref _after[i]);
            }
        }
    }

    public Excerpt Describe() => Excerpt.Of(Enumerable.Range(0, _before.Length), Excerpt.MostTableRows, i => new
    {
        Name = _plant.Equations[i],
        UsesEstimates = _usesEstimates[i],
        Before = _before[i].Mean,
        PeakBefore = _before[i].Peak,
        After = _after[i].Mean,
        PeakAfter = _after[i].Peak,
    });

    private void Tally(Equation equation, double[] rows, ref Extent sizes)
    {
        double imbalance = equation.Evaluate(rows, rows, _scratch).Imbalance;
        sizes = double.IsFinite(imbalance) ? sizes.With(Math.Abs(imbalance)) : sizes;
    }
}
