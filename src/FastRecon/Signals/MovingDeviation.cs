using System.Numerics.Tensors;

namespace FastRecon.Signals;

/// <summary>
/// The spread of the last readings. It is computed afresh each time, because running sums never forget a huge spike.
/// </summary>
internal sealed class MovingDeviation(int window)
{
    // Beyond these a square would overflow, and a weight underflow.
    private const double Largest = 1e150, LargestExponent = 600;
    private readonly double[] _readings = new double[window];
    private readonly double[] _squares = new double[window];
    private readonly double[] _weights = new double[window];
    private int _next, _count;

    public int Count => _count;

    public void Push(double reading)
    {
        _readings[_next] = Math.Clamp(reading, -Largest, Largest);
        _next = (_next + 1) % window;
        _count = Math.Min(_count + 1, window);
    }

    public double Standard() => Math.Sqrt(TensorPrimitives.Sum<double>(SquaredDeviations()) / (Count - 1));

    /// <summary>
    /// Näsi, Sorsa and Leiviskä 2005, equations 5 to 8: a reading <paramref name="halfWeightAt"/> from the mean counts
    /// half.
    /// </summary>
    public double Modified(double halfWeightAt)
    {
        double rate = Math.Log(2) / (halfWeightAt * halfWeightAt);
        Span<double> squares = SquaredDeviations(), weights = _weights.AsSpan(0, Count);

        // The vector exponential is twenty times slower where it underflows.
        TensorPrimitives.Min(squares, LargestExponent / rate, squares);
        TensorPrimitives.Multiply(squares, -rate, weights);
        TensorPrimitives.Exp(weights, weights);
        return Math.Sqrt(TensorPrimitives.Dot<double>(weights, squares) / (Count - 1));
    }

    public void Transfer(StateCodec codec)
    {
        codec.Values<double>(_readings);
        codec.Value(ref _next);
        codec.Value(ref _count);
    }

    private Span<double> SquaredDeviations()
    {
        Span<double> readings = _readings.AsSpan(0, Count), squares = _squares.AsSpan(0, Count);
        TensorPrimitives.Subtract(readings, TensorPrimitives.Average<double>(readings), squares);
        TensorPrimitives.Multiply(squares, squares, squares);
        return squares;
    }
}
