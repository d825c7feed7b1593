using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// Tells a bias from errors that keep to their sigmas but persist from row to row. Such errors change less between
/// neighbouring rows than independent ones do, and more between neighbouring blocks of rows.
/// </summary>
internal sealed class Persistence(Lane lane, int meters)
{
    // Less than this many sigmas is within any meter's calibration.
    private const double LeastBias = 0.5;

    // Errors that persist pass this many of their deviations in under one row of 300.
    private const double UsualReach = 3;

    // Independent errors give 1 for both ratios, and in a window of the usual length seldom pass these.
    private const double SmoothRows = 0.7, RoughBlocks = 2.5;
    private const int BlockRows = 8;

    // The edges of a real fault count no more than noise of this many variances.
    private const double Clip = 9;
    private readonly int _rows = lane.Readings.Length / meters;
    private readonly double[] _response = new double[lane.Readings.Length];

    /// <param name="episode">A proposed fault.</param>
    /// <param name="response">Φe, for a unit step e on its rows.</param>
    /// <param name="curvature">eᵀΦe.</param>
    public bool Excuses(Episode episode, ReadOnlySpan<double> response, double curvature)
    {
        double size = Math.Abs(episode.Bias);
        if (size < LeastBias * lane.Sigmas[(episode.First * meters) + episode.Meter])
        {
            return true;
        }

        return size < UsualReach * Math.Sqrt(VarianceOfOffsets(response)) / curvature
            && _rows >= 4 * BlockRows
            && (Roughness(episode.Meter, 1) < SmoothRows || Roughness(episode.Meter, BlockRows) > RoughBlocks);
    }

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

    /// <summary>The mean squared difference between neighbouring blocks, over that of independent errors.</summary>
    private double Roughness(int meter, int block)
    {
        Span<int> cells = stackalloc int[2 * block];
        Span<double> signs = stackalloc double[2 * block];
        for (int k = 0; k < cells.Length; k++)
        {
            cells[k] = (((_rows / 2) - block + k) * meters) + meter;
            signs[k] = k < block ? -1 : 1;
        }

        lane.Solver.Uncertainty.Multiply(lane, cells, signs, _response);
        double expected = 0, sum = 0;
        for (int k = 0; k < cells.Length; k++)
        {
            expected += signs[k] * _response[cells[k]];
        }

        int places = _rows - cells.Length + 1;
        for (int first = 0; first < places; first++)
        {
            double contrast = 0;
            for (int k = 0; k < cells.Length; k++)
            {
                contrast += signs[k] * lane.Gradient(((first + k) * meters) + meter);
            }

            sum += Math.Min(contrast * contrast / expected, Clip);
        }

        return sum / places;
    }
}
