using System.Numerics.Tensors;
using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// Tells a bias from errors that keep to their sigmas but persist from row to row. Such errors change less between
/// neighbouring rows than independent ones do, and go on wandering once the proposed fault is taken out.
/// </summary>
internal sealed class Persistence(Lane lane, int meters)
{
    // Less than this many sigmas is within any meter's calibration.
    private const double LeastBias = 0.5;

    // Errors that persist pass this many of their deviations in under one row of 300.
    private const double UsualReach = 3;

    // Independent errors give 1 for both ratios, and pass each of these in about one window of a hundred.
    private const double Smooth = 0.7, Wandering = 2.25;
    private const int Blocks = 12, LeastRows = 32;

    // The edges of a real fault count no more than noise of this many variances.
    private const double Clip = 9;
    private readonly int _rows = lane.Readings.Length / meters;
    private readonly double[] _response = new double[lane.Readings.Length];
    private readonly int[] _cells = new int[lane.Readings.Length / meters / Blocks];
    private readonly double[] _ones = [.. Enumerable.Repeat(1.0, lane.Readings.Length / meters / Blocks)];

    /// <param name="episode">A proposed fault.</param>
    /// <param name="response">Φe, for a unit step e on its rows.</param>
    /// <param name="curvature">eᵀΦe.</param>
    public bool Excuses(Episode episode, ReadOnlySpan<double> response, double curvature)
    {
        double size = Math.Abs(episode.Bias);
        if (size < LeastBias * lane.Sigmas[Cell(episode.First, episode.Meter)])
        {
            return true;
        }

        return size < UsualReach * Math.Sqrt(VarianceOfOffsets(response)) / curvature
            && _rows >= LeastRows
            && (Roughness(episode.Meter) < Smooth || Wander(episode, response) > Wandering);
    }

    private int Cell(int row, int meter) => (row * meters) + meter;

    /// <summary>The variance of the step's gradient if each meter had one error for the whole window.</summary>
    private double VarianceOfOffsets(ReadOnlySpan<double> response)
    {
        double variance = 0;
        for (int meter = 0; meter < meters; meter++)
        {
            double effect = 0;
            for (int cell = meter; cell < response.Length; cell += meters)
            {
                effect += response[cell] * lane.Sigmas[cell];
            }

            variance += effect * effect;
        }

        return variance;
    }

    /// <summary>The mean squared difference between neighbouring rows, over that of independent errors.</summary>
    private double Roughness(int meter)
    {
        int before = Cell((_rows / 2) - 1, meter), after = before + meters;
        lane.Solver.Uncertainty.Multiply(lane, [before, after], [-1, 1], _response);
        double expected = _response[after] - _response[before];
        double sum = 0;
        for (int row = 1; row < _rows; row++)
        {
            double step = lane.Gradient(Cell(row, meter)) - lane.Gradient(Cell(row - 1, meter));
            sum += Math.Min(step * step / expected, Clip);
        }

        return sum / (_rows - 1);
    }

    /// <summary>
    /// The variance between the tests of blocks of rows, with the episode taken out. Another meter's lasting bias moves
    /// them all alike, and so does not count.
    /// </summary>
    private double Wander(Episode episode, ReadOnlySpan<double> response)
    {
        Span<double> tests = stackalloc double[Blocks];
        int count = 0;
        for (int block = 0; block < Blocks; block++)
        {
            for (int k = 0; k < _cells.Length; k++)
            {
                _cells[k] = Cell((block * _rows / Blocks) + k, episode.Meter);
            }

            lane.Solver.Uncertainty.Multiply(lane, _cells, _ones, _response);
            double gradient = 0, curvature = 0;
            foreach (int cell in _cells)
            {
                gradient += lane.Gradient(cell) - (episode.Bias * response[cell]);
                curvature += _response[cell];
            }

            if (curvature > 0)
            {
                tests[count++] = gradient / Math.Sqrt(curvature);
            }
        }

        return count > 1 ? Math.Pow(TensorPrimitives.StdDev<double>(tests[..count]), 2) * count / (count - 1) : 0;
    }
}
