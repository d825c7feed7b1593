using System.Runtime.CompilerServices;

namespace FastRecon.Statistics;

/// <summary>Finds the sets of sensors, of a given size, whose freeing leaves the least of a statistic.</summary>
internal sealed class SubsetSearch(Elimination state)
{
    // A sensor with more variables fits noise better, so each extra one is charged as in Akaike's criterion.
    private const double ExtraVariableCost = 2;

    // Swapping goes on while it gains this share. A share that differs by the second number differs only by rounding.
    private const double LeastGain = 1e-6, Rounding = 1e-9;
    private readonly int[] _set = new int[state.Size + 1], _best = new int[state.Size + 1];
    private int _base;

    /// <summary>The variables of each sensor, or null when the sensors are the variables.</summary>
    public int[][]? Sensors { get; set; }

    /// <summary>The result of the last search. A set's cost is what it leaves of the statistic.</summary>
    public Ranking Ranking { get; } = new();

    public int SensorCount => Sensors?.Length ?? state.Size;

    /// <summary>Frees a sensor's variables. False when none of them was left to free.</summary>
    public bool Free(int sensor) => Sensors is null ? state.Free(sensor) : state.Free(Sensors[sensor]);

    /// <summary>Ranks every set of this size.</summary>
    public void TryAll(int size, double window)
    {
        _base = state.Depth;
        Ranking.Clear(window);
        Enumerate(0, size, 0);
    }

    /// <summary>
    /// Adds one sensor to the best set of the last search, then swaps members for as long as that helps.
    /// </summary>
    public void Extend(double window)
    {
        int size = Ranking[0].Length + 1;
        _base = state.Depth;
        Ranking[0].CopyTo(_best);
        Ranking.Clear(window);
        Replace(size - 1, size);
        for (double before = double.PositiveInfinity; Ranking.Count > 0 && Ranking.Cost(0) < before * (1 - LeastGain);)
        {
            before = Ranking.Cost(0);
            Ranking[0].CopyTo(_best);
            for (int member = size - 1; member >= 0; member--)
            {
                Replace(member, size);
            }
        }
    }

    private void Enumerate(int chosen, int size, int from)
    {
        if (chosen == size - 1)
        {
            OfferLast(size, from);
            return;
        }

        for (int sensor = from, depth = state.Depth; sensor <= SensorCount - (size - chosen); sensor++)
        {
            if (Free(sensor))
            {
                _set[chosen] = sensor;
                Enumerate(chosen + 1, size, sensor + 1);
                state.Restore(depth);
            }
        }
    }

    private void Replace(int member, int size)
    {
        _best.AsSpan(0, member).CopyTo(_set);
        _best.AsSpan((member + 1)..size).CopyTo(_set.AsSpan(member));
        foreach (int sensor in _set.AsSpan(0, size - 1))
        {
            Free(sensor);
        }

        OfferLast(size, 0);
        state.Restore(_base);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferLast(int size, int from)
    {
        if (Sensors is null)
        {
            OfferLastVariable(size, from);
            return;
        }

        for (int sensor = from, depth = state.Depth; sensor < Sensors.Length; sensor++)
        {
            _set[size - 1] = sensor;
            if (Free(sensor))
            {
                Ranking.Offer(
                    _set.AsSpan(0, size), state.Value + (ExtraVariableCost * Math.Max(0, state.Depth - _base - size)));
                state.Restore(depth);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferLastVariable(int size, int from)
    {
        // Knowing the best share up front spares the ranking every set that would only be pushed out again.
        double value = state.Value;
        double least = Math.Max(value - Ranking.Bar, state.LargestShare(from) - Ranking.Window - (Rounding * value));
        for (int variable = from; (variable = state.NextWithShare(least, variable)) >= 0; variable++)
        {
            _set[size - 1] = variable;
            Ranking.Offer(_set.AsSpan(0, size), Math.Max(0, value - state.Share(variable)));
        }
    }
}
