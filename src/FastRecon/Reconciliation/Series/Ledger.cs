namespace FastRecon.Reconciliation.Series;

/// <summary>Adds up each stream's flow and each node's imbalance.</summary>
internal sealed class Ledger
{
    private readonly Plant _plant;
    private readonly TimeSpan? _per;
    private readonly Sums[] _streams, _nodes;
    private readonly int[] _severalMeters;
    private readonly bool _firstRowOnlyOpens;

    // The row before and then this one, so that a stock's terms index them as they stand.
    private readonly double[] _measured, _reconciled;
    private readonly int[] _readingCounts;
    private DateTime _lastTime;
    private double _period;

    public Ledger(Plant plant, TimeSpan? per)
    {
        _plant = plant;
        _per = per ?? plant.Nodes.Select(node => node.Per).FirstOrDefault(each => each is not null);
        _streams = new Sums[plant.Flows.Count];
        _nodes = new Sums[plant.Nodes.Length];
        _severalMeters = [.. Enumerable.Range(0, plant.Count).Where(j => plant.Owner(j) != j)];
        _firstRowOnlyOpens = _per is not null || plant.HasStocks;
        _measured = new double[2 * plant.Count];
        _reconciled = new double[2 * plant.Count];
        _readingCounts = new int[plant.Count];
    }

    public bool NeedsTimes => _per is not null;

    public void Add(Moment now, ReadOnlySpan<double> readings, ReadOnlySpan<double> values, ReadOnlySpan<double> deviations)
    {
        TimeSpan step = now.Time - _lastTime;
        double weight = now.Row == 0 && _firstRowOnlyOpens ? 0 : _per is TimeSpan per ? step / per : 1;
        _lastTime = now.Time;
        Shift(readings, values);
        if (!(weight > 0))
        {
            return;
        }

        _period += weight;
        for (int i = 0, n = _plant.Count; i < _streams.Length; i++)
        {
            _streams[i].Add(weight, _measured[n + i], values[i], deviations[i]);
        }

        Equation[] nodes = _plant.Nodes;
        for (int i = 0; i < nodes.Length; i++)
        {
            _nodes[i].Add(weight, Imbalance(nodes[i], _measured, step), Imbalance(nodes[i], _reconciled, step), 0);
        }
    }

    public void Reset()
    {
        Array.Clear(_streams);
        Array.Clear(_nodes);
        _period = 0;
    }

    public PeriodTotals Totals() => new()
    {
        FlowsPer = _per,
        Streams = [.. _streams.Select((sums, i) => new StreamTotal(_plant.AllVariables[i].Name)
        {
            Measured = _plant.HasMeter(i) ? sums.Known(sums.Measured) : double.NaN,
            Reconciled = sums.Known(sums.Reconciled),
            Deviation = sums.Known(Math.Sqrt(sums.Variance)),
            LastingDeviation = sums.Known(sums.Deviation),
            Coverage = sums.Weight / _period,
        })],
        Nodes = [.. _nodes.Select((sums, i) => new NodeTotal(_plant.Nodes[i].Name)
        {
            Measured = sums.Known(sums.Measured),
            Reconciled = sums.Known(sums.Reconciled),
            Coverage = sums.Weight / _period,
        })],
    };

    public void Transfer(StateCodec codec)
    {
        codec.Values<Sums>(_streams);
        codec.Values<Sums>(_nodes);
        codec.Values<double>(_measured);
        codec.Values<double>(_reconciled);
        codec.Value(ref _lastTime);
        codec.Value(ref _period);
    }

    /// <summary>Makes this row the newer of the two. Several meters count as their mean.</summary>
    private void Shift(ReadOnlySpan<double> readings, ReadOnlySpan<double> values)
    {
        int n = _plant.Count;
        Span<double> measured = _measured.AsSpan(n);
        measured.CopyTo(_measured);
        _reconciled.AsSpan(n).CopyTo(_reconciled);
        values[..n].CopyTo(_reconciled.AsSpan(n));
        for (int j = 0; j < n; j++)
        {
            measured[j] = IsRead(readings, j) ? readings[j] : values[j];
        }

        Array.Clear(_readingCounts, 0, _severalMeters.Length > 0 ? n : 0);
        foreach (int meter in _severalMeters)
        {
            int owner = _plant.Owner(meter);
            if (IsRead(readings, meter))
            {
                int count = ++_readingCounts[owner];
                measured[owner] = count == 1 ? readings[meter] : double.Lerp(measured[owner], readings[meter], 1.0 / count);
            }
        }
    }

    private bool IsRead(ReadOnlySpan<double> readings, int j) =>
        Math.Abs(readings[j]) < Solving.Lane.Absurd && _plant.AllVariables[j].Sigma is not null;

    private double Imbalance(Equation node, double[] twoRows, TimeSpan step)
    {
        double flow = 0, stock = 0;
        for (int k = 0, flows = node.Terms.Length - (node.HasStock ? 2 : 0); k < node.Terms.Length; k++)
        {
            (k < flows ? ref flow : ref stock) += node.Terms[k].Coefficient * twoRows[_plant.Count + node.Terms[k].Variable];
        }

        return flow + (node.Per is TimeSpan per ? stock * (per / step) : stock);
    }

    private struct Sums
    {
        public double Weight, Measured, Reconciled, Variance, Deviation;

        public void Add(double weight, double measured, double reconciled, double deviation)
        {
            if (double.IsFinite(reconciled))
            {
                Weight += weight;
                Measured += weight * measured;
                Reconciled += weight * reconciled;
                Variance += weight * deviation * weight * deviation;
                Deviation += weight * deviation;
            }
        }

        public readonly double Known(double total) => Weight > 0 ? total : double.NaN;
    }
}
