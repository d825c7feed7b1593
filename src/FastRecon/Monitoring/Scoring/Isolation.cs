using System.Runtime.CompilerServices;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Scoring;

/// <summary>
/// Judges one row that has gaps or is over its limit: finds the smallest set of sensors whose reconstruction brings it
/// under (Tharrault et al., section 4), and repairs them.
/// </summary>
internal sealed class Isolation(Diagnosis model, BlockScorer scorer)
{
    private const double MostExactSets = 5000, LargestScore = 1e300;
    private readonly Elimination _state = scorer.State;
    private readonly SensorMap _sensors = model.Sensors;
    private readonly SubsetSearch _search = new(scorer.State);
    private readonly int[] _wild = new int[model.Sensors.Count], _named = new int[model.Sensors.Count], _tags = new int[model.Sensors.Count];
    private readonly int[][] _freed = new int[model.Sensors.Count][];
    private readonly double[] _biases = new double[model.Sensors.Count];
    private int _slot, _readings, _wildCount;

    public bool HasWildReading => _wildCount > 0;

    private double Score => model.Limits.AsComplete(_state) / model.Limit;

    /// <summary>Starts on a row of the scorer's block and returns its score, or NaN when it has too few readings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Open(int slot, double completeDistance)
    {
        (_slot, _readings, _wildCount) = (slot, _sensors.Count, 0);
        scorer.Open(slot);
        if (scorer.Gaps[slot] == 0)
        {
            return completeDistance / model.Limit;
        }

        double wildDistance = 0;
        for (int sensor = 0; sensor < _sensors.Count; sensor++)
        {
            double z = scorer.Block[slot, _sensors.Readings[sensor]];
            _readings -= double.IsNaN(z) ? 1 : 0;
            if (Math.Abs(z) >= BlockScorer.Wild)
            {
                _wild[_wildCount++] = sensor;
                _state.Free(_sensors.Present[sensor]);
                wildDistance += z * z;
            }
        }

        return _readings < model.LeastReadings ? double.NaN
            : _wildCount == 0 ? Score
            : Math.Min(LargestScore, (double.IsFinite(completeDistance) ? completeDistance : wildDistance) / model.Limit);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Batch batch, int row, double score, bool pastIsSuspect)
    {
        int result = row - batch.First, gaps = _state.Depth, size = 0;
        if (double.IsNaN(score))
        {
            batch.Findings.Set(result, RowStatus.NoData, score);
            return;
        }

        int most = Math.Min(model.MostSuspects, Math.Max(1, (_readings - _wildCount - 1) / 2));
        if (_wildCount > _readings / 2 || (Score > 1 && (size = Explain(most, pastIsSuspect)) == 0))
        {
            batch.Findings.Set(result, RowStatus.Upset, score);
            return;
        }

        int named = size == 0 ? 0 : Narrow(_search.Ranking[0], gaps, pastIsSuspect);
        double repairedScore = Score;
        scorer.Reconstruct(_slot);
        ReadOnlySpan<double> measured = batch.Series.Values.Slice(row * model.Map.TagCount, model.Map.TagCount);
        Span<double> validated = batch.Validated.IsEmpty ? default : batch.Validated.Slice(result * measured.Length, measured.Length);
        Span<int> suspects = WithWild(_named.AsSpan(0, named));
        Repair(suspects, measured, validated);
        if (suspects.IsEmpty)
        {
            batch.Findings.Set(result, RowStatus.Ok, repairedScore);
            return;
        }

        batch.Findings.Set(result, RowStatus.Fault, score, ToTags(suspects), _biases.AsSpan(0, suspects.Length));
        for (int rank = 1; named > 0 && rank < _search.Ranking.Count; rank++)
        {
            _state.Restore(gaps);
            if (Explains(_search.Ranking[rank]))
            {
                batch.Findings.AddAlternative(result, ToTags(WithWild(_search.Ranking[rank])));
            }
        }
    }

    /// <summary>A fault that has just begun is in the present readings only. One that has lasted is in the lags too.</summary>
    private int Explain(int most, bool pastIsSuspect)
    {
        bool hasPast = model.Map.MaxLag > 0;
        int size = hasPast && pastIsSuspect ? 0 : SmallestSet(_sensors.IsPlain ? null : _sensors.Present, most);
        return size == 0 && hasPast ? SmallestSet(_sensors.All, most) : size;
    }

    /// <summary>Returns the set's size and leaves the set at the head of the ranking, or returns 0 when no few sensors explain the row.</summary>
    private int SmallestSet(int[][]? variables, int most)
    {
        _search.Sensors = variables;
        double before = _state.Value, mostSets = variables is null ? MostExactSets : MostExactSets / 10;
        for (int size = 1; size <= most; size++)
        {
            if (size == 1 || Distributions.Combinations(_sensors.Count, size) <= mostSets)
            {
                _search.TryAll(size, model.TieWindow);
            }
            else
            {
                _search.Extend(model.TieWindow);
            }

            if (_search.Ranking.Count == 0 || Explains(_search.Ranking[0]))
            {
                return _search.Ranking.Count == 0 ? 0 : size;
            }

            // Once a sensor helps no more than noise would, or far too little, the cause is not a few sensors.
            double left = _search.Ranking.Cost(0), gain = before - left;
            if (size >= 2 && (gain < model.ClearShare || (size >= 3 && 4 * gain * (most - size) < left - model.Limit)))
            {
                return 0;
            }

            before = left;
        }

        return 0;
    }

    private bool Explains(ReadOnlySpan<int> set)
    {
        int depth = _state.Depth;
        foreach (int sensor in set)
        {
            _search.Free(sensor);
        }

        bool explains = Score <= 1 && _state.Depth < _state.Size;
        _state.Restore(depth);
        return explains;
    }

    /// <summary>
    /// Frees the set, and lists in <see cref="_named"/> the sensors whose present reading is wrong. A sensor whose fault has
    /// just ended still spoils the lags, and is not blamed for that.
    /// </summary>
    private int Narrow(ReadOnlySpan<int> set, int gaps, bool pastIsSuspect)
    {
        int named = 0;
        for (int k = 0; k < set.Length; k++)
        {
            _freed[k] = (_search.Sensors ?? _sensors.Present)[set[k]];
        }

        for (int k = 0; k < set.Length; k++)
        {
            int[] all = _freed[k], past = _sensors.Past[set[k]], present = _sensors.Present[set[k]];
            bool isPresent = !double.IsNaN(scorer.Block[_slot, _sensors.Readings[set[k]]]) && !_wild.AsSpan(0, _wildCount).Contains(set[k]);
            if (_search.Sensors == _sensors.All)
            {
                double ended = pastIsSuspect ? ScoreWith(k, past, set.Length, gaps) : double.PositiveInfinity, begun = ScoreWith(k, present, set.Length, gaps);
                _freed[k] = Math.Min(ended, begun) > 1 ? all : ended < begun ? past : present;
            }

            if (isPresent && _freed[k] != past)
            {
                _named[named++] = set[k];
            }
        }

        FreeChosen(set.Length, gaps);
        return named;
    }

    private double ScoreWith(int member, int[] variables, int size, int gaps)
    {
        _freed[member] = variables;
        FreeChosen(size, gaps);
        return Score;
    }

    private void FreeChosen(int size, int gaps)
    {
        _state.Restore(gaps);
        foreach (int[] variables in _freed.AsSpan(0, size))
        {
            _state.Free(variables);
        }
    }

    private void Repair(ReadOnlySpan<int> suspects, ReadOnlySpan<double> measured, Span<double> validated)
    {
        for (int k = 0; k < suspects.Length; k++)
        {
            int tag = _sensors.Tags[suspects[k]];
            double value = Reconstructed(suspects[k]);
            _biases[k] = measured[tag] - value;
            if (!validated.IsEmpty)
            {
                validated[tag] = value;
            }
        }

        for (int sensor = 0; !validated.IsEmpty && _readings < _sensors.Count && sensor < _sensors.Count; sensor++)
        {
            ref double cell = ref validated[_sensors.Tags[sensor]];
            cell = double.IsNaN(cell) ? Reconstructed(sensor) : cell;
        }
    }

    private double Reconstructed(int sensor)
    {
        int variable = _sensors.Readings[sensor];
        return model.Shape.Scaling.Center[variable] + (scorer.Filled[_slot, variable] * model.Shape.Scaling.Scale[variable]);
    }

    /// <summary>A set together with the sensors that read wild values, in order.</summary>
    private Span<int> WithWild(ReadOnlySpan<int> set)
    {
        set.CopyTo(_tags);
        int count = set.Length;
        foreach (int sensor in _wild.AsSpan(0, _wildCount))
        {
            if (!set.Contains(sensor))
            {
                _tags[count++] = sensor;
            }
        }

        _tags.AsSpan(0, count).Sort();
        return _tags.AsSpan(0, count);
    }

    private Span<int> ToTags(Span<int> sensors)
    {
        foreach (ref int sensor in sensors)
        {
            sensor = _sensors.Tags[sensor];
        }

        return sensors;
    }
}
