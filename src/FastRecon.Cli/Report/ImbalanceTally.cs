using FastRecon.Reconciliation;

namespace FastRecon.Cli.Report;

/// <summary>How far each equation is from closing, on the readings and on the reconciled values.</summary>
internal sealed class ImbalanceTally
{
    private readonly Plant _plant, _window;
    private readonly double[] _readings, _values, _imbalances;
    private readonly Extent[] _before, _after;
    private readonly bool[] _usesEstimates;

    public ImbalanceTally(Plant plant)
    {
        // Unrolled over its lags the plant is static, and the newest row's equations come last.
        (_plant, _window) = (plant, plant.MaxLag == 0 ? plant : plant.Unrolled(plant.MaxLag + 1));
        (_readings, _values, _imbalances) = (new double[_window.Count], new double[_window.Count], new double[_window.Equations.Count]);
        (_before, _after) = (new Extent[plant.Equations.Count], new Extent[plant.Equations.Count]);
        _usesEstimates = [.. plant.AllEquations.Select(equation => equation.Variables.Any(j => _window.Variables[Newest + j].Sigma is null))];
        Break();
    }

    private int Newest => _window.Count - _plant.Count;

    /// <summary>Forgets the earlier rows, so that no lag reaches across a gap in time.</summary>
    public void Break()
    {
        Array.Fill(_readings, double.NaN);
        Array.Fill(_values, double.NaN);
    }

    /// <summary>Adds a snapshot. Where it has no reading the estimate stands in, or most balances of a partly measured plant would show nothing.</summary>
    public void Add(ReadOnlySpan<double> readings, ReadOnlySpan<double> values)
    {
        _readings.AsSpan(_plant.Count).CopyTo(_readings);
        _values.AsSpan(_plant.Count).CopyTo(_values);
        for (int j = 0; j < _plant.Count; j++)
        {
            (_readings[Newest + j], _values[Newest + j]) = (double.IsFinite(readings[j]) ? readings[j] : values[j], values[j]);
        }

        Tally(_readings, _before);
        Tally(_values, _after);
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

    private void Tally(double[] snapshot, Extent[] sizes)
    {
        _window.Imbalances(snapshot, _imbalances);
        ReadOnlySpan<double> newest = _imbalances.AsSpan(_imbalances.Length - sizes.Length);
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = double.IsFinite(newest[i]) ? sizes[i].With(Math.Abs(newest[i])) : sizes[i];
        }
    }
}
