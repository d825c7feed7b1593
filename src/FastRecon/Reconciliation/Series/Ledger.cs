using System.Runtime.CompilerServices;

namespace FastRecon.Reconciliation.Series;

/// <summary>Adds up each stream's flow and each node's imbalance.</summary>
internal sealed class Ledger
{
    private readonly Plant _plant;
    private readonly TimeSpan? _per;
    private readonly Sums[] _streams, _nodes;
    private readonly int[] _severalMeters;
    private readonly bool[] _hasSigma;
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
        _hasSigma = [.. plant.AllVariables.Select(variable => variable.Sigma is not null)];
        _firstRowOnlyOpens = _per is not null || plant.HasStocks;
        _measured = new double[2 * plant.Count];
        _reconciled = new double[2 * plant.Count];
        _readingCounts = new int[plant.Count];
    }

    public bool NeedsTimes => _per is not null;

    public void Add(
        Moment now, ReadOnlySpan<double> readings, ReadOnlySpan<double> values, ReadOnlySpan<double> deviations)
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
        ReadOnlySpan<double> measured = _measured.AsSpan(_plant.Count);
        for (int i = 0; i < _streams.Length; i++)
        {
            _streams[i].Add(weight, measured[i], values[i], deviations[i]);
        }

        Equation[] nodes = _plant.Nodes;
        for (int i = 0; i < nodes.Length; i++)
        {
            (double before, double after) = Imbalances(nodes[i], step);
            _nodes[i].Add(weight, before, after, 0);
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
                measured[owner] = count == 1
                    ? readings[meter]
                    : double.Lerp(measured[owner], readings[meter], 1.0 / count);
            }
        }
    }

    private bool IsRead(ReadOnlySpan<double> readings, int j) =>
        Math.Abs(readings[j]) < Solving.Lane.Absurd && _hasSigma[j];

    private (double Measured, double Reconciled) Imbalances(Equation node, TimeSpan step)
    {
        ReadOnlySpan<Term> terms = node.Terms;
        if (!node.HasStock)
        {
            return Sum(terms);
        }

        (double Measured, double Reconciled) flow = Sum(terms[..^2]), stock = Sum(terms[^2..]);
        double rate = node.Per is TimeSpan per ? per / step : 1;
        return (flow.Measured + (rate * stock.Measured), flow.Reconciled + (rate * stock.Reconciled));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Measured, double Reconciled) Sum(ReadOnlySpan<Term> terms)
    {
        double measured = 0, reconciled = 0;
        int n = _plant.Count;
        foreach (Term term in terms)
        {
            measured += term.Coefficient * _measured[n + term.Variable];
            reconciled += term.Coefficient * _reconciled[n + term.Variable];
        }

        return (measured, reconciled);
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
