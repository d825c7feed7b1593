using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// Reconciles a window of rows as one snapshot of the unrolled plant, leaving out its faults one episode at a time.
/// </summary>
internal sealed class WindowSolver
{
    // Each episode costs a solve, and a window with more is beyond repair.
    private const int MostEpisodes = 64;

    // Rounded and held readings make many runs, so each gets a far smaller false alarm rate than a row.
    private const double StuckByChance = 1e-6;

    // Errors that only persist seldom keep one size for this share of a window.
    private const double LastingShare = 0.9;
    private readonly Solver _solver;
    private readonly Lane _lane;
    private readonly Thresholds _thresholds;
    private readonly ResultWriter _writer;
    private readonly EpisodeSearch _search;
    private readonly RowResult _whole;
    private readonly Verdict _verdict = new();
    private readonly List<int> _deleted = [], _suspects = [], _other = [];
    private readonly List<double> _biases = [];
    private readonly double[] _faults;

    // For each reading that was left out, those that looked the same once the earlier ones were.
    private readonly int[][] _twins;
    private readonly int _meters;
    private Episode _pending;
    private int _episodes;
    private Plan? _rawPlan;
    private Seam? _seam;

    public WindowSolver(PlanCache plans, Thresholds thresholds, int meters, Errors errors)
    {
        _solver = new(plans);
        _lane = _solver.Lanes[0];
        _thresholds = thresholds;
        _writer = new(plans, thresholds);
        _meters = meters;
        Persistence = errors == Errors.MayPersist && thresholds.Options.Method != ReconcileMethod.Wls
            ? new(_lane, meters)
            : null;
        _search = new(_lane, meters, Persistence);
        _whole = new(plans.Plant);
        _faults = new double[plans.Plant.Count];
        _twins = new int[plans.Plant.Count][];
    }

    public ReadOnlySpan<double> Values => _whole.Values;

    public Persistence? Persistence { get; }

    private double Limit => _thresholds.Measurement(_rawPlan!);

    private int Rows => _faults.Length / _meters;

    /// <summary>Leaves out the faults that no noise could explain, and measures the noise that is left.</summary>
    /// <param name="window">The readings.</param>
    /// <param name="ownRows">How many of its rows it will give results for.</param>
    public void Begin(ReadOnlySpan<double> window, int ownRows)
    {
        Batch batch = _whole.Open(window);
        _verdict.Clear();
        _deleted.Clear();
        Array.Clear(_faults);
        _solver.Load(window);
        _verdict.IsSolved = _solver.Converge();
        _writer.WriteTests(batch, 0, _lane, _verdict);
        _rawPlan = _lane.Plan;

        _episodes = 0;
        Persistence?.Begin();
        _pending = _thresholds.Options.Method == ReconcileMethod.Wls ? default : _search.Best(Limit);
        if (Persistence is not null && IsEvident(_pending))
        {
            foreach (Episode run in StillRuns.In(_lane, _meters))
            {
                TryAsStuck(window, run);
            }
        }

        while (IsEvident(_pending) && Persistence?.CouldExplain(_pending, _search.Step(_pending), Limit) != true)
        {
            LeaveOut(window);
        }

        bool isLasting = IsEvident(_pending) && _pending.Rows > LastingShare * Rows;
        Persistence?.Measure((double)ownRows / Rows, _pending.Bias, isLasting ? _search.Step(_pending).Response : []);
    }

    /// <summary>Leaves out the smaller faults that stand, once the noise is known, and finishes the solution.</summary>
    public void Complete(ReadOnlySpan<double> window)
    {
        while (IsEvident(_pending))
        {
            if (Persistence!.Excuses(_pending, _search.Step(_pending), Limit))
            {
                _episodes++;
                _pending = _search.Best(Limit);
            }
            else
            {
                LeaveOut(window);
            }
        }

        _verdict.IsUnexplained = _lane.ChiSquare > _thresholds.Leftover(_lane.Plan.DegreesOfFreedom);
        _writer.Write(_whole.Open(window), 0, _lane, _verdict);
        foreach (int absurd in _whole.Findings[0].Suspects)
        {
            _faults[absurd] = window[absurd];
            _twins[absurd] = [];
        }
    }

    /// <summary>
    /// Makes the values from a row on follow from those that were given out for the rows just before it.
    /// </summary>
    public void Join(ReadOnlySpan<double> window, int row, ReadOnlySpan<double> given)
    {
        int first = row * _meters;
        if (Seam.IsOpen(given, Values[(first - given.Length)..]))
        {
            _seam = _seam?.First == first ? _seam : new(_solver.Plans.Plant, _thresholds.Options, first, given.Length);
            _seam.Close(window, CollectionsMarshal.AsSpan(_deleted), given, _whole);
        }
    }

    public void Write(int row, in Batch results, int into)
    {
        _whole.CopyNumbers(row, Rows, results, into);
        double[] adjustments = _whole.Adjustments;
        bool isChecked = false, hasFailed = _whole.Status == RowStatus.Failed;
        double worst = 0;
        _suspects.Clear();
        _biases.Clear();
        for (int meter = 0, cell = row * _meters; meter < _meters; meter++, cell++)
        {
            isChecked = isChecked || _lane.Curvature(cell) > 0;
            worst = Math.Max(worst, _lane.Share(cell));

            // Only a bound moves a reading further than its own test says.
            worst = _lane.Sigmas[cell] > 0
                ? double.MaxNumber(worst, Math.Pow(adjustments[cell] / _lane.Sigmas[cell], 2))
                : worst;
            if (_faults[cell] != 0)
            {
                _suspects.Add(meter);
                _biases.Add(double.IsNaN(adjustments[cell]) ? _faults[cell] : -adjustments[cell]);
            }
        }

        if (hasFailed || _suspects.Count == 0)
        {
            bool isUpset = _verdict.IsUnexplained && worst > _thresholds.Each(_meters);
            results.Findings.Set(into, hasFailed ? RowStatus.Failed
                : !isChecked ? RowStatus.NoData : isUpset ? RowStatus.Upset : RowStatus.Ok, _verdict.Score);
            return;
        }

        results.Findings.Set(
            into,
            RowStatus.Fault,
            _verdict.Score,
            CollectionsMarshal.AsSpan(_suspects),
            CollectionsMarshal.AsSpan(_biases));
        WriteAlternatives(row, results.Findings, into);
    }

    /// <summary>An episode is chosen among all starts and all ends, which are so many more tests.</summary>
    private bool IsEvident(Episode episode) =>
        _episodes < MostEpisodes && episode.Evidence > Limit + (episode.Last > episode.First ? Math.Log(Rows) : 0);

    /// <summary>
    /// A stuck reading's error follows the process, so no step explains it. It is left out if that gains more than
    /// noise would on so many readings, with the best step allowed for both before and after.
    /// </summary>
    private void TryAsStuck(ReadOnlySpan<double> window, Episode run)
    {
        double before = _lane.ChiSquare - _pending.Evidence;
        int kept = _deleted.Count;
        if (!(before > _thresholds.Leftover(_lane.Plan.DegreesOfFreedom)))
        {
            return;
        }

        _pending = run;
        LeaveOut(window);
        double gain = before - (_lane.ChiSquare - _pending.Evidence);
        if (!_verdict.IsSolved || !(gain > Distributions.ChiSquareLimit(run.Rows, StuckByChance)))
        {
            _deleted[kept..].ForEach(cell => _faults[cell] = 0);
            _deleted.RemoveRange(kept, _deleted.Count - kept);
            SolveAndSearch(window);
        }
    }

    /// <summary>Solves the window without the pending episode, and looks for the next.</summary>
    private void LeaveOut(ReadOnlySpan<double> window)
    {
        int before = _deleted.Count;
        for (int row = _pending.First; row <= _pending.Last; row++)
        {
            int cell = (row * _meters) + _pending.Meter;
            if (!double.IsNaN(_lane.Readings[cell]))
            {
                _deleted.Add(cell);
                _faults[cell] = _pending.Bias;
                _twins[cell] = _lane.Plan.Twins[cell];
            }
        }

        _pending = default;
        if (_deleted.Count > before)
        {
            _episodes++;
            SolveAndSearch(window);
        }
    }

    private void SolveAndSearch(ReadOnlySpan<double> window)
    {
        _solver.Load(window, CollectionsMarshal.AsSpan(_deleted));
        _verdict.IsSolved = _solver.Converge();
        _pending = _search.Best(Limit);
    }

    private void WriteAlternatives(int row, Findings findings, int into)
    {
        foreach (int suspect in _suspects)
        {
            foreach (int twin in _twins[(row * _meters) + suspect])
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
