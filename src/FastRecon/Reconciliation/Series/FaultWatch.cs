using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Keeps the list of lasting faults: establishes them from the evidence, looks at them again, and ends them.
/// </summary>
internal sealed class FaultWatch(Plant plant, double limit, RowEvents events)
{
    // A review may solve the plant anew, so leads wait a few rows, and a fault is looked at as its age doubles.
    private const int ReviewRows = 4, LongestBetweenLooks = 512;

    // Less than this many sigmas is within any meter's calibration.
    private const double LeastBias = 0.5;

    // Tests that correlate less than this are not disturbed by each other's faults.
    private const double Related = 0.1;
    private readonly int _n = plant.Count;
    private readonly Explanations _explanations = new(plant);
    private readonly List<LastingFault> _faults = [];
    private readonly long[] _soundFrom = new long[plant.Count + plant.Nodes.Length];
    private Moment _now;

    public TestNoise Noise { get; } = new(plant.Count);

    public Evidence Evidence => field ??= new(_n, Noise);

    public AdjustmentHistory History { get; } = new(plant.Count + plant.Nodes.Length);

    public Span<LastingFault> Faults => CollectionsMarshal.AsSpan(_faults);

    /// <summary>Set when the rows after this one must be solved with other meters, corrections or balances.</summary>
    public bool HasChanged { get; set; }

    /// <summary>Gives each fault its error in the newest row of the history, and ends those that are over.</summary>
    public void Follow(Moment now, double score, FrozenMeters frozen, StreamResults results)
    {
        _now = now;
        for (int k = 0; k < _faults.Count; k++)
        {
            ref LastingFault fault = ref Faults[k];
            long? stillSince = fault.IsLeak ? null : frozen.StillSince(fault.Suspect);
            bool hasThawed = fault.IsFrozen && stillSince is null;
            double error = History[now.Row][fault.Suspect];
            if (!hasThawed && error is not (0 or double.NaN) && History.Weight(now.Row) > 0)
            {
                fault.Add(now, error, score);
                fault.IsStill = fault.Doubt > 0 ? fault.IsStill : stillSince <= fault.First.Row + 1;
            }

            if (hasThawed || fault.IsOver)
            {
                results.Add(fault.Describe(latest: null));
                History.Erase(fault.Suspect, fault.First.Row);
                _soundFrom[fault.Suspect] = fault.Last.Row + 1;
                _faults.RemoveAt(k--);
                HasChanged = true;
            }
        }
    }

    /// <summary>
    /// Drops a young fault that fades as its neighbours move: a vessel was filling, and they are catching up.
    /// </summary>
    public void Excuse(Steadiness steadiness)
    {
        for (int k = 0; k < _faults.Count; k++)
        {
            ref LastingFault fault = ref Faults[k];
            if (fault is { IsLeak: false, IsFrozen: false, AllErrors.IsFading: true }
                && _now.Row - fault.First.Row < EventPace.Revisable.Hold
                && steadiness.MovesNear(fault.Suspect))
            {
                History.Erase(fault.Suspect, fault.First.Row);
                _faults.RemoveAt(k--);
                HasChanged = true;
            }
        }
    }

    /// <summary>Takes a meter out for as long as its reading stays the same.</summary>
    public void Freeze(int meter, long since, double score, RowClock clock)
    {
        int known = IndexOf(meter);
        LastingFault fault = known >= 0 ? _faults[known] : New(meter, clock.Onset(since, _now.Row), score);
        fault.IsFrozen = true;
        fault.Correction = double.NaN;
        fault.Doubt = 0;
        if (known >= 0)
        {
            _faults[known] = fault;
        }
        else
        {
            _faults.Add(fault);
            Evidence.Forget(meter);
            events.Retract(since, suspect => suspect == meter);
        }

        HasChanged = true;
    }

    /// <summary>Every few rows: looks again at the faults that are due, and follows the strongest lead.</summary>
    public void Review(ReadOnlySpan<double> values, double score, RowClock clock)
    {
        if ((_now.Row + 1) % ReviewRows != 0)
        {
            return;
        }

        for (int k = 0; k < _faults.Count; k++)
        {
            if (_now.Row >= _faults[k].NextReview && _faults[k] is { IsFrozen: false, Doubt: 0 })
            {
                Examine(k, values, clock, isNew: false);
            }

            HasChanged |= Faults[k].Recalibrate();
        }

        if (Evidence.Strongest(limit) is Lead lead && !BreaksTie(values, clock))
        {
            Establish(lead, values, score, clock);
        }
    }

    public int IndexOf(int suspect)
    {
        int at = _faults.Count - 1;
        while (at >= 0 && Faults[at].Suspect != suspect)
        {
            at--;
        }

        return at;
    }

    public IEnumerable<SensorEvent> Unfinished() => _faults.Select(fault => fault.Describe(_now));

    public void Transfer(StateCodec codec)
    {
        codec.List(_faults);
        codec.Values<long>(_soundFrom);
        codec.Value(ref _now);
        Noise.Transfer(codec);
        Evidence.Transfer(codec);
        History.Transfer(codec);
    }

    private LastingFault New(int suspect, Moment first, double score) => new()
    {
        Suspect = suspect,
        IsLeak = suspect >= _n,
        First = first,
        Last = _now,
        Peak = score,
        Correction = double.NaN,
    };

    /// <summary>
    /// A new lead may only mean that a tie was called wrongly. True if a rival has taken a fault over.
    /// </summary>
    private bool BreaksTie(ReadOnlySpan<double> values, RowClock clock)
    {
        for (int k = 0; k < _faults.Count; k++)
        {
            int suspect = _faults[k].Suspect;
            if (_faults[k] is { IsFrozen: false, Rivals.Count: > 0 }
                && Examine(k, values, clock, isNew: false)
                && _faults[k].Suspect != suspect)
            {
                return true;
            }
        }

        return false;
    }

    private void Establish(Lead lead, ReadOnlySpan<double> values, double score, RowClock clock)
    {
        double[] errors = History.Pooled(lead.FirstRow);
        _explanations.Bind(values, [.. _faults.Select(fault => fault.Suspect)]);
        _explanations.Weigh(errors, Noise.Inflation(lead.Meter, _now.Row - lead.FirstRow + 1));
        int before = _faults.Count;
        foreach (int suspect in _explanations.BestSet(errors, limit))
        {
            _faults.Add(New(suspect, clock.Onset(lead.FirstRow, _now.Row), score));
        }

        for (int k = before; k < _faults.Count; k++)
        {
            if (!Examine(k, values, clock, isNew: true))
            {
                _faults.RemoveAt(k--);
            }
        }

        HasChanged |= _faults.Count > before;
    }

    /// <summary>
    /// Works out a fault's suspect, rivals, onset and size afresh, given the others. False if it does not stand.
    /// </summary>
    private bool Examine(int position, ReadOnlySpan<double> values, RowClock clock, bool isNew)
    {
        LastingFault fault = _faults[position];
        long rows = _now.Row - fault.First.Row + 1;
        Faults[position].NextReview = fault.NextReview = _now.Row + Math.Min(rows, LongestBetweenLooks);
        _explanations.Bind(values, [.. _faults.Where((_, k) => k != position).Select(other => other.Suspect)]);
        if (!(_explanations.Curvature(fault.Suspect) > 0))
        {
            return false;
        }

        fault.Inflation = isNew ? Noise.Inflation(NearestMeter(fault.Suspect), long.MaxValue) : fault.Inflation;
        bool isReplaced = !isNew && Identify(ref fault, mayReplace: true);
        double[] column = _explanations.Column(fault.Suspect);
        fault.Deviation = 1 / Math.Sqrt(_explanations.Curvature(fault.Suspect));
        if (isNew || isReplaced || (fault.First.Row >= History.FirstRow && !fault.IsPlain))
        {
            Measure(ref fault, column, clock, mayMove: isNew || fault.First.Row >= History.FirstRow);
        }

        bool stands = fault.Errors.Count >= Evidence.LeastRows
            && fault.Level * fault.Errors.Mean > Math.Pow(fault.Errors.Mean, 2) / 2
            && (fault.IsLeak || Math.Abs(fault.Errors.Mean) > LeastBias * _explanations.Sigma(fault.Suspect));
        if (isNew && !stands)
        {
            return false;
        }

        if (isNew || isReplaced)
        {
            Identify(ref fault, mayReplace: false);
            ClearTraces(fault, column);
            HasChanged = true;
        }

        fault.Recalibrate();
        HasChanged |= !fault.Correction.Equals(_faults[position].Correction);
        _faults[position] = fault;
        return true;
    }

    /// <summary>
    /// Lists the rivals of a fault. True if one has come to explain it better, and has taken its place.
    /// </summary>
    private bool Identify(ref LastingFault fault, bool mayReplace)
    {
        double[] errors = History.Pooled(fault.First.Row);
        _explanations.Weigh(errors, Math.Min(fault.Inflation, _now.Row - fault.First.Row + 1));
        int[] ranked = _explanations.Ranked(errors);
        bool isReplaced = mayReplace && ranked.Length > 0
            && _explanations.Gain(ranked[0]) > _explanations.Gain(fault.Suspect) + (Ranking.Tie / 2)
            && _explanations.GainAfter(fault.Suspect, ranked[0]) < limit;
        fault.Suspect = isReplaced ? ranked[0] : fault.Suspect;
        fault.IsLeak = fault.Suspect >= _n;
        fault.Rivals = default;
        foreach (int rival in ranked)
        {
            if (rival != fault.Suspect && _explanations.Gain(rival) > _explanations.Gain(fault.Suspect) - Ranking.Tie)
            {
                fault.Rivals.Add(rival);
            }
        }

        return isReplaced;
    }

    /// <summary>
    /// Finds the onset from the suspect's error in each row of the history, and adds up the errors since.
    /// </summary>
    private void Measure(ref LastingFault fault, double[] column, RowClock clock, bool mayMove)
    {
        long first = Math.Max(History.FirstRow, _soundFrom[fault.Suspect]);
        double[] errors = new double[Math.Max(0, _now.Row - first + 1)];
        for (int k = 0; k < errors.Length; k++)
        {
            bool isEvidence = History.Weight(first + k) > 0 && !double.IsNaN(History[first + k][fault.Suspect]);
            errors[k] = isEvidence ? History.Combine(first + k, column) / column[fault.Suspect] : double.NaN;
        }

        fault.Level = OrderStatistics.Median([.. errors.Where(double.IsFinite).TakeLast(Evidence.LeastRows - 1)]);
        LastingFault seen = fault;
        double sign = Math.CopySign(1, TensorPrimitives.Dot<double>(column, History.Pooled(fault.First.Row)));
        double reach = Math.Max(LastingFault.Plain * fault.Deviation, 2 * Math.Abs(fault.Level));
        int onset = mayMove
            ? Onset.Find([.. errors.Select(error => sign * Math.Clamp(error, -reach, reach) / seen.Deviation)])
            : 0;
        fault.First = mayMove ? clock.Onset(first + Math.Max(0, onset), _now.Row) : fault.First;
        fault.AllErrors = default;
        for (int k = Math.Max(0, onset); k < errors.Length; k++)
        {
            fault.AllErrors.Add(first + k, fault.Clipped(errors[k], fault.Level));
        }

        fault.Errors = fault.AllErrors;
    }

    /// <summary>
    /// Drops what a fault had put into other meters' evidence, and the events that blamed them for it.
    /// </summary>
    private void ClearTraces(LastingFault fault, double[] column)
    {
        bool[] isRelated = [.. Enumerable.Range(0, _n).Select(j => Correlation(column, fault.Suspect, j) > Related)];
        for (int j = 0; j < _n; j++)
        {
            if (isRelated[j])
            {
                Evidence.Forget(j);
                Noise.Forget(j);
            }
        }

        events.Retract(fault.First.Row, suspect => suspect < 0 || isRelated[suspect]);
    }

    /// <summary>The meter whose test is most like a suspect's.</summary>
    private int NearestMeter(int suspect)
    {
        double[] column = _explanations.Column(suspect);
        return suspect < _n ? suspect : Enumerable.Range(0, _n).MaxBy(j => Correlation(column, suspect, j));
    }

    private double Correlation(double[] column, int suspect, int other) => _explanations.Curvature(other) > 0
        ? Math.Abs(column[other]) / Math.Sqrt(_explanations.Curvature(other) * column[suspect])
        : 0;
}
