using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastRecon.Signals;

/// <summary>
/// The last rows of one tag, both in order of arrival and in order of size. A missing reading is held as +∞, so the
/// window is always full, the readings come first, and every update is the same: one value leaves and one enters.
/// </summary>
internal sealed class SortedWindow
{
    /// <summary>Up to here, rewriting the whole window without a branch beats searching it and moving a part.</summary>
    internal const int WidestRewritten = 128;

    private const double Missing = double.PositiveInfinity;
    private readonly double[] _arrivals;

    // The values start at index 1, between a −∞ and enough +∞ to let whole vectors read a neighbour on either side.
    private double[] _sorted, _spare;
    private int _oldest, _count;

    public SortedWindow(int width)
    {
        _arrivals = new double[width];
        _sorted = new double[width + Vector<double>.Count + 1];
        _spare = width <= WidestRewritten ? new double[_sorted.Length] : [];
        Clear();
    }

    /// <summary>The readings that are present, in ascending order.</summary>
    public ReadOnlySpan<double> Sorted => new(_sorted, 1, _count);

    public void Clear()
    {
        Array.Fill(_arrivals, Missing);
        Array.Fill(_sorted, Missing);
        _sorted[0] = double.NegativeInfinity;
        _sorted.AsSpan(0, _spare.Length).CopyTo(_spare);
        _oldest = 0;
        _count = 0;
    }

    public void Transfer(StateCodec codec)
    {
        codec.Values<double>(_arrivals);
        codec.Values(_sorted.AsSpan(1, _arrivals.Length));
        codec.Value(ref _oldest);
        codec.Value(ref _count);
    }

    /// <summary>The reading so many rows before the newest, or +∞ if it was missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Before(int rows)
    {
        int at = _oldest - 1 - rows;
        return _arrivals[at < 0 ? at + _arrivals.Length : at];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(double reading)
    {
        // Adding zero turns −0 into 0: the two compare equal, so either might otherwise leave in the other's place.
        double entering = double.IsFinite(reading) ? reading + 0.0 : Missing, leaving = _arrivals[_oldest];
        _arrivals[_oldest] = entering;
        _oldest = _oldest + 1 == _arrivals.Length ? 0 : _oldest + 1;
        _count += (entering < Missing ? 1 : 0) - (leaving < Missing ? 1 : 0);
        if (_arrivals.Length <= WidestRewritten)
        {
            Rewrite(leaving, entering);
        }
        else
        {
            Shift(leaving, entering);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountBelow(ReadOnlySpan<double> sorted, double value)
    {
        int first = 0;
        for (int length = sorted.Length; length > 1; length -= length / 2)
        {
            first += (length / 2) & -Unsafe.BitCast<bool, byte>(sorted[first + (length / 2) - 1] < value);
        }

        return first + Unsafe.BitCast<bool, byte>(sorted[first] < value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> Vectors(double[] values, int from) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan(from));

    /// <summary>
    /// With r the window less the leaving value, place i receives the entering value clamped between r[i − 1] and r[i].
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rewrite(double leaving, double entering)
    {
        Span<Vector<double>> above = Vectors(_sorted, 2);
        Span<Vector<double>> here = Vectors(_sorted, 1);
        Span<Vector<double>> below = Vectors(_sorted, 0);
        Span<Vector<double>> result = Vectors(_spare, 1);
        Vector<double> gone = new(leaving), added = new(entering);
        for (int i = 0; i < above.Length; i++)
        {
            Vector<double> floor = Vector.ConditionalSelect(Vector.LessThan(below[i], gone), below[i], here[i]);
            Vector<double> ceiling = Vector.ConditionalSelect(Vector.LessThan(here[i], gone), here[i], above[i]);
            result[i] = Vector.MaxNative(floor, Vector.MinNative(ceiling, added));
        }

        (_sorted, _spare) = (_spare, _sorted);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Shift(double leaving, double entering)
    {
        Span<double> sorted = _sorted.AsSpan(1, _arrivals.Length);
        int from = CountBelow(sorted, leaving), to = CountBelow(sorted, entering);
        if (to > from)
        {
            sorted[(from + 1)..to].CopyTo(sorted[from..]);
            sorted[to - 1] = entering;
        }
        else
        {
            sorted[to..from].CopyTo(sorted[(to + 1)..]);
            sorted[to] = entering;
        }
    }
}
