using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>Reconciles a window of rows as one snapshot of the unrolled plant, leaving out its faults one episode at a time.</summary>
internal sealed class WindowSolver
{
    private const int MostEpisodes = 64;
    private readonly Solver _solver;
    private readonly Lane _lane;
    private readonly Thresholds _thresholds;
    private readonly ResultWriter _writer;
    private readonly EpisodeSearch _search;
    private readonly Findings _whole = new();
    private readonly Verdict _verdict = new();
    private readonly List<int> _deleted = [], _suspects = [], _other = [];
    private readonly List<double> _biases = [];
    private readonly double[] _values, _deviations, _adjustments, _statistics, _faults, _chiSquare = new double[1];
    private readonly int _meters;
    private Plan? _rawPlan;

    public WindowSolver(PlanCache plans, Thresholds thresholds, int meters)
    {
        int n = plans.Plant.Count;
        (_solver, _thresholds, _writer, _meters) = (new(plans), thresholds, new(plans, thresholds), meters);
        _search = new(_lane = _solver.Lanes[0], meters);
        (_values, _deviations, _adjustments, _statistics, _faults) = (new double[n], new double[n], new double[n], new double[n], new double[n]);
    }

    public void Solve(ReadOnlySpan<double> window)
    {
        Batch batch = new(window, window.Length, _whole,
            new() { Values = _values, Deviations = _deviations, Adjustments = _adjustments, Statistics = _statistics, ChiSquare = _chiSquare });
        _whole.Reset(1, 1);
        _verdict.Clear();
        _deleted.Clear();
        Array.Clear(_faults);
        _solver.Load(window);
        _verdict.IsSolved = _solver.Converge();
        _writer.WriteTests(batch, 0, _lane, _verdict);
        _rawPlan = _lane.Plan;

        for (int round = 0; round < MostEpisodes && _thresholds.Options.Method != ReconcileMethod.Wls && Delete(_search.Best()); round++)
        {
            _solver.Load(window, CollectionsMarshal.AsSpan(_deleted));
            _verdict.IsSolved = _solver.Converge();
        }

        _verdict.IsUnexplained = _lane.ChiSquare > _thresholds.Leftover(_lane.Plan.DegreesOfFreedom);
        _writer.Write(batch, 0, _lane, _verdict);
        foreach (int absurd in _whole[0].Suspects)
        {
            _faults[absurd] = window[absurd];
        }
    }

    public void Write(int row, in Batch results, int into)
    {
        Copy(_values, row, results.RowOf(results.Estimates.Values, into));
        Copy(_deviations, row, results.RowOf(results.Estimates.Deviations, into));
        Copy(_adjustments, row, results.RowOf(results.Estimates.Adjustments, into));
        Copy(_statistics, row, results.RowOf(results.Estimates.Statistics, into));
        results.SetGlobalTest(into, _chiSquare[0], _verdict.DegreesOfFreedom);

        (bool isChecked, double worst) = (false, 0);
        _suspects.Clear();
        _biases.Clear();
        for (int meter = 0, cell = row * _meters; meter < _meters; meter++, cell++)
        {
            (isChecked, worst) = (isChecked || _lane.Curvature(cell) > 0, Math.Max(worst, _lane.Share(cell)));

            // Only a bound moves a reading further than its own test says.
            worst = _lane.Sigmas[cell] > 0 ? double.MaxNumber(worst, Math.Pow(_adjustments[cell] / _lane.Sigmas[cell], 2)) : worst;
            if (_faults[cell] != 0)
            {
                _suspects.Add(meter);
                _biases.Add(double.IsNaN(_adjustments[cell]) ? _faults[cell] : -_adjustments[cell]);
            }
        }

        if (_whole[0].Status == RowStatus.Failed || _suspects.Count == 0)
        {
            bool isUpset = _verdict.IsUnexplained && worst > _thresholds.Each(_meters);
            results.Findings.Set(into, _whole[0].Status == RowStatus.Failed ? RowStatus.Failed
                : !isChecked ? RowStatus.NoData : isUpset ? RowStatus.Upset : RowStatus.Ok, _verdict.Score);
            return;
        }

        results.Findings.Set(into, RowStatus.Fault, _verdict.Score, CollectionsMarshal.AsSpan(_suspects), CollectionsMarshal.AsSpan(_biases));
        WriteAlternatives(row, results.Findings, into);
    }

    private void Copy(double[] window, int row, Span<double> destination) => window.AsSpan(row * _meters, destination.Length).CopyTo(destination);

    private bool Delete(Episode episode)
    {
        // An episode is chosen among all starts and all ends, which are so many more tests.
        double limit = _thresholds.Measurement(_rawPlan!) + (episode.Last > episode.First ? Math.Log(_values.Length / _meters) : 0);
        int before = _deleted.Count;
        for (int cell = (episode.First * _meters) + episode.Meter; episode.Evidence > limit && cell < (episode.Last + 1) * _meters; cell += _meters)
        {
            if (!double.IsNaN(_lane.Readings[cell]))
            {
                _deleted.Add(cell);
                _faults[cell] = episode.Bias;
            }
        }

        return _deleted.Count > before;
    }

    private void WriteAlternatives(int row, Findings findings, int into)
    {
        foreach (int suspect in _suspects)
        {
            foreach (int twin in _rawPlan!.Twins[(row * _meters) + suspect])
            {
                if (twin / _meters == row && !_suspects.Contains(twin % _meters))
                {
                    _other.Clear();
                    _other.AddRange(_suspects);
                    _other[_other.IndexOf(suspect)] = twin % _meters;
                    _other.Sort();
                    findings.AddAlternative(into, CollectionsMarshal.AsSpan(_other));
                }
            }
        }
    }
}
