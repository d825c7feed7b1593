using System.Runtime.CompilerServices;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Scoring;

/// <summary>
/// Judges one row that has gaps or is over its limit: finds the smallest set of sensors whose reconstruction brings it
/// under (Tharrault et al., section 4), and repairs them.
/// </summary>
internal sealed class Isolation(Diagnosis model, BlockScorer scorer)
{
    // So many sets of one size are all tried, in well under a millisecond. Sensors with several variables cost more.
    private const double MostExactSets = 5000, MostExactGroups = 500;

    // An infinite reading still gets a finite score.
    private const double LargestScore = 1e300;

    // A search is hopeless when each further sensor would have to help so many times as much as the last.
    private const double Hopeless = 4;
    private readonly Elimination _state = scorer.State;
    private readonly SensorMap _sensors = model.Sensors;
    private readonly SubsetSearch _search = new(scorer.State);
    private readonly int[] _wild = new int[model.Sensors.Count];
    private readonly int[] _named = new int[model.Sensors.Count];
    private readonly int[] _tags = new int[model.Sensors.Count];
    private readonly Reach[] _reaches = new Reach[model.Sensors.Count];
    private readonly double[] _biases = new double[model.Sensors.Count];
    private Reach _searched;
    private int _slot, _readings, _wildCount;

    public bool HasWildReading => _wildCount > 0;

    private double Score => model.Limits.AsComplete(_state) / model.Limit;

    /// <summary>
    /// Starts on a row of the scorer's block and returns its score, or NaN when it has too few readings.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Open(int slot, double completeDistance)
    {
        _slot = slot;
        _readings = _sensors.Count;
        _wildCount = 0;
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
            : Math.Min(
                LargestScore, (double.IsFinite(completeDistance) ? completeDistance : wildDistance) / model.Limit);
    }

    /// <summary>Gives the open row its finding and its values.</summary>
    /// <param name="batch">The rows and their results.</param>
    /// <param name="row">The row.</param>
    /// <param name="score">What <see cref="Open"/> gave.</param>
    /// <param name="pastIsSuspect">Whether a row within its lags alarmed.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(in Batch batch, int row, double score, bool pastIsSuspect)
    {
        int result = row - batch.First, gaps = _state.Depth;
        if (double.IsNaN(score))
        {
            batch.Findings.Set(result, RowStatus.NoData, score);
            return;
        }

        bool isOverLimit = Score > 1;
        if (_wildCount > _readings / 2 || (isOverLimit && !Explain(pastIsSuspect)))
        {
            batch.Findings.Set(result, RowStatus.Upset, score);
            return;
        }

        int named = isOverLimit ? Narrow(_search.Ranking[0], gaps, pastIsSuspect) : 0;
        double repairedScore = Score;
        Span<int> suspects = WithWild(_named.AsSpan(0, named));
        Repair(suspects, batch, row);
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

    /// <summary>
    /// Looks for a fault that has just begun, unless the past is in doubt, and then for one that has lasted.
    /// </summary>
    private bool Explain(bool pastIsSuspect)
    {
        bool hasPast = model.Map.MaxLag > 0;
        return (!(hasPast && pastIsSuspect) && FindSmallestSet(Reach.Present))
            || (hasPast && FindSmallestSet(Reach.All));
    }

    /// <summary>Leaves the set at the head of the ranking. False when no few sensors explain the row.</summary>
    private bool FindSmallestSet(Reach reach)
    {
        _searched = reach;
        _search.Sensors = _sensors.IsPlain ? null : _sensors[reach];
        int most = Math.Min(model.MostSuspects, Math.Max(1, (_readings - _wildCount - 1) / 2));
        double before = _state.Value;
        for (int size = 1; size <= most; size++)
        {
            Rank(size);
            if (_search.Ranking.Count == 0)
            {
                return false;
            }

            if (Explains(_search.Ranking[0]))
            {
                return true;
            }

            double left = _search.Ranking.Cost(0), gain = before - left;
            bool helpsLikeNoise = size >= 2 && gain < model.ClearShare;
            bool helpsTooLittle = size >= 3 && Hopeless * gain * (most - size) < left - model.Limit;
            if (helpsLikeNoise || helpsTooLittle)
            {
                return false;
            }

            before = left;
        }

        return false;
    }

    private void Rank(int size)
    {
        double affordable = _sensors.IsPlain ? MostExactSets : MostExactGroups;
        if (size == 1 || Distributions.Combinations(_sensors.Count, size) <= affordable)
        {
            _search.TryAll(size, model.TieWindow);
        }
        else
        {
            _search.Extend(model.TieWindow);
        }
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
    /// Frees the set, and lists in <see cref="_named"/> the sensors whose present reading is wrong. A sensor whose
    /// fault has just ended still spoils the lags, and is not blamed for that.
    /// </summary>
    private int Narrow(ReadOnlySpan<int> set, int gaps, bool pastIsSuspect)
    {
        int named = 0;
        _reaches.AsSpan(0, set.Length).Fill(_searched);
        for (int k = 0; k < set.Length; k++)
        {
            if (_searched == Reach.All)
            {
                double ended = pastIsSuspect ? ScoreWith(set, k, Reach.Past, gaps) : double.PositiveInfinity;
                double begun = ScoreWith(set, k, Reach.Present, gaps);
                _reaches[k] = Math.Min(ended, begun) > 1 ? Reach.All : ended < begun ? Reach.Past : Reach.Present;
            }

            bool isRead = !double.IsNaN(scorer.Block[_slot, _sensors.Readings[set[k]]]);
            if (isRead && _reaches[k] != Reach.Past && !_wild.AsSpan(0, _wildCount).Contains(set[k]))
            {
                _named[named++] = set[k];
            }
        }

        Free(set, gaps);
        return named;
    }

    private double ScoreWith(ReadOnlySpan<int> set, int member, Reach reach, int gaps)
    {
        _reaches[member] = reach;
        Free(set, gaps);
        return Score;
    }

    private void Free(ReadOnlySpan<int> set, int gaps)
    {
        _state.Restore(gaps);
        for (int k = 0; k < set.Length; k++)
        {
            _state.Free(_sensors[_reaches[k]][set[k]]);
        }
    }

    private void Repair(ReadOnlySpan<int> suspects, in Batch batch, int row)
    {
        int tags = model.Map.TagCount;
        ReadOnlySpan<double> measured = batch.Series.Values.Slice(row * tags, tags);
        Span<double> validated = batch.Validated.IsEmpty ? [] : batch.Validated.Slice((row - batch.First) * tags, tags);
        scorer.Reconstruct(_slot);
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
        return model.Shape.Scaling.Center[variable]
            + (scorer.Filled[_slot, variable] * model.Shape.Scaling.Scale[variable]);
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
