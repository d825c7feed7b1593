using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// Finds the faulty sensors of a training row: those whose share of its distance stands out from the mean of the rest.
/// A sensor's lagged and derived copies are freed with it, since under a lasting bias they vouch for each other.
/// </summary>
internal sealed class FaultSearch
{
    private const double LeastFaultShare = 16, TailOfLeastShare = 6.334e-5, RowsBlamedByChance = 0.002;
    private readonly int[][]? _copies;
    private readonly int _mostFaults;

    // The share that marks a fault, by the number of variables freed.
    private readonly double[] _faultShares;

    public FaultSearch(FeatureMap map)
    {
        SensorMap sensors = new(map);
        double tail = Math.Min(TailOfLeastShare, RowsBlamedByChance / sensors.Count);
        _copies = sensors.IsPlain ? null : sensors.All;
        _mostFaults = Math.Max(1, (int)Math.Min((sensors.Count - 1) / 2, Math.Sqrt(sensors.Count)));
        _faultShares = [.. Enumerable.Range(0, 1 + sensors.All.Max(copies => copies.Length))
            .Select(freed => freed == 0
                ? double.PositiveInfinity
                : Math.Max(LeastFaultShare, Distributions.ChiSquareLimit(freed, tail)))];
    }

    /// <summary>False for most complete rows, which then need no search.</summary>
    public bool MayFind(RowShares row, double limit) =>
        row.LargestShare > _faultShares[1] || (_copies is not null && row.Distance > limit);

    /// <summary>
    /// Frees the worst sensors, down to the last that stands out: one fault can hide another. Returns the first one's
    /// deviation.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Deviation FreeFaults(Elimination state, double limit)
    {
        int kept = state.Depth;
        Deviation worst = Deviation.None;
        for (int faults = 0; faults < _mostFaults; faults++)
        {
            int depth = state.Depth;
            double before = state.Value;
            FreeWorst(state, limit);
            double share = before - state.Value, least = _faultShares[state.Depth - depth];
            if (!(share > least) || state.Depth == state.Size)
            {
                break;
            }

            worst = faults == 0 ? new(state[depth], Math.Abs(state.Bias(depth))) : worst;
            kept = share > least * state.Value / (state.Size - state.Depth) ? state.Depth : kept;
        }

        state.Restore(kept);
        return worst;
    }

    private void FreeWorst(Elimination state, double limit)
    {
        int cell = state.Worst();
        bool standsOut = cell >= 0 && state.Share(cell) > _faultShares[1];
        if (_copies is null)
        {
            _ = standsOut && state.Free(cell);
            return;
        }

        int depth = state.Depth;
        double before = state.Value;
        int[] worst = [];
        double largest = 0;
        foreach (int[] copies in standsOut || before > limit ? _copies : [])
        {
            state.Free(copies);
            double excess = before - state.Value - _faultShares[state.Depth - depth];
            (worst, largest) = excess > largest ? (copies, excess) : (worst, largest);
            state.Restore(depth);
        }

        state.Free(worst);
    }
}
