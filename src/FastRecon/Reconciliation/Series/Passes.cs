using System.Runtime.InteropServices;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Solves some rows in up to three ways, given the lasting faults. Without any, one solve serves for all.
/// </summary>
internal sealed class Passes(Plant plant, ReconcileOptions options, SeriesOptions series)
{
    private readonly int _n = plant.Count;
    private readonly Variants _variants = new(plant, options);
    private readonly SolvedRows _raw = new(plant, series.Statistics, series.Weights);
    private readonly SolvedRows _corrected = new(plant, true, series.Weights);
    private readonly SolvedRows _single = new(plant, false, series.Weights);
    private readonly List<Equation> _dropped = [];
    private double[] _trusted = [], _adjusted = [];
    private bool _hasFaults, _hasCorrections;

    /// <summary>
    /// With the faulty meters and the leaking nodes left out. It measures their errors, and tests the rest.
    /// </summary>
    public SolvedRows Trusted { get; } = new(plant, true, series.Weights);

    /// <summary>The tests of the readings as they are.</summary>
    public SolvedRows Raw => _hasFaults ? _raw : Trusted;

    /// <summary>With small biases corrected, so that those meters still count.</summary>
    public SolvedRows Judged => _hasCorrections ? _corrected : Trusted;

    /// <summary>The estimates to give out. Plain least squares keeps every reading, whatever is known of it.</summary>
    public SolvedRows Estimates => IsPlain ? Raw : Judged;

    private bool IsPlain => options.Method == ReconcileMethod.Wls;

    /// <summary>Makes the reconcilers now, so that bad options are refused at once.</summary>
    public void Prepare() => _variants.Without([]);

    public ReadOnlySpan<double> TrustedReadings(int row) => _trusted.AsSpan(row * _n, _n);

    public void Solve(ReadOnlySpan<double> rows, ReadOnlySpan<LastingFault> faults, RunOptions run)
    {
        Span<double> trusted = SolvedRows.Room(ref _trusted, rows.Length);
        rows.CopyTo(trusted);
        _dropped.Clear();
        _hasFaults = !faults.IsEmpty;
        _hasCorrections = false;
        foreach (ref readonly LastingFault fault in faults)
        {
            _hasCorrections |= !IsPlain && !double.IsNaN(fault.Correction);
            if (fault.IsLeak)
            {
                _dropped.Add(plant.Nodes[fault.Suspect - _n]);
            }

            Correct(rows, trusted, fault, double.NaN);
        }

        Reconciler chosen = _variants.Without(CollectionsMarshal.AsSpan(_dropped)).Chosen;
        Trusted.Solve(chosen, trusted, run);
        if (_hasFaults)
        {
            _raw.Solve(_variants.Without([]).Plain, rows, run);
        }

        if (_hasCorrections)
        {
            Span<double> adjusted = SolvedRows.Room(ref _adjusted, rows.Length);
            rows.CopyTo(adjusted);
            foreach (ref readonly LastingFault fault in faults)
            {
                Correct(rows, adjusted, fault, fault.Correction);
            }

            _corrected.Solve(chosen, adjusted, run);
        }
    }

    /// <summary>
    /// Estimates a row again with no meter blamed, and perhaps without a balance. False if there is no solution.
    /// </summary>
    public bool Acquit(int row, Equation? unsteady, RunOptions run)
    {
        if (IsPlain)
        {
            return true;
        }

        ReadOnlySpan<Equation> dropped = CollectionsMarshal.AsSpan(_dropped);
        Reconciler plain = _variants.Without(unsteady is null ? dropped : [.. dropped, unsteady]).Plain;
        _single.Solve(plain, (_hasCorrections ? _adjusted : _trusted).AsSpan(row * _n, _n), run);
        if (_single.Findings[0].Status == RowStatus.Failed)
        {
            return false;
        }

        Judged.Adopt(row, _single);
        return true;
    }

    private void Correct(ReadOnlySpan<double> rows, Span<double> corrected, in LastingFault fault, double by)
    {
        for (int cell = fault.Suspect; !fault.IsLeak && cell < rows.Length; cell += _n)
        {
            bool isShut = !double.IsNaN(by) && ShutLine.Reads(plant.AllVariables[fault.Suspect], rows[cell]);
            corrected[cell] = isShut ? rows[cell] : rows[cell] - by;
        }
    }
}
