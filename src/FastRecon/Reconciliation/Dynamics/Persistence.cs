using System.Numerics.Tensors;
using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// Tells a bias from errors that keep to their sigmas but persist from row to row. An episode that such errors could
/// make stands only if the meter's noise is white, and if the tests stop wandering once it is taken out.
/// </summary>
internal sealed class Persistence(Lane lane, int meters)
{
    // Less than this many sigmas is within any meter's calibration.
    private const double LeastBias = 0.5;

    // Independent errors give a variance of 1 between blocks, and pass this in about one window of a thousand.
    private const double Wandering = 2.85;
    private const int Blocks = 12, LeastRows = 32;

    // The edges of a real fault count no more than noise of this many variances.
    private const double Clip = 5;

    // Tests that correlate less than this do not share their wander.
    private const double Related = 0.2;
    private readonly int _rows = lane.Readings.Length / meters;
    private readonly double[] _response = new double[lane.Readings.Length];
    private readonly double[] _noise = new double[lane.Readings.Length];
    private readonly int[] _cells = new int[lane.Readings.Length / meters];
    private readonly double[] _weights = new double[lane.Readings.Length / meters];
    private readonly Roughness[] _roughness = new Roughness[meters * WindowNoise.BlockRows.Length];
    private readonly bool[] _isWhite = new bool[meters], _isExcused = new bool[meters];

    public void Begin() => Array.Clear(_isExcused);

    /// <summary>Measures the noise of the window as it now stands, less any bias that fills it.</summary>
    /// <param name="share">The share of its rows that no other window stands for.</param>
    /// <param name="bias">Its size. Its tests bend at the window's ends, which would pass for rough noise.</param>
    /// <param name="response">The response to its step, or nothing if there is no such bias.</param>
    public void Measure(double share, double bias, ReadOnlySpan<double> response)
    {
        for (int cell = 0; cell < _noise.Length; cell++)
        {
            _noise[cell] = lane.Gradient(cell) - (response.IsEmpty ? 0 : bias * response[cell]);
        }

        ReadOnlySpan<int> lengths = WindowNoise.BlockRows;
        for (int k = 0; k < _roughness.Length; k++)
        {
            Roughness found = RoughnessOf(k / lengths.Length, lengths[k % lengths.Length]);
            _roughness[k] = found with { Blocks = share * found.Blocks };
        }
    }

    /// <summary>Adds the window to the series' noise, and takes that verdict. Windows must call it in order.</summary>
    public void Consult(WindowNoise noise)
    {
        noise.Add(_roughness);
        for (int meter = 0; meter < meters; meter++)
        {
            _isWhite[meter] = noise.IsWhite(meter);
        }
    }

    /// <summary>Whether errors that keep to their sigmas could make an episode, if they persisted.</summary>
    public bool CouldExplain(Episode episode, in StepResponse step, double limit) =>
        episode.Last > episode.First && step.Gradient * step.Gradient < limit * VarianceOfOffsets(step.Response);

    /// <summary>Whether an episode is not worth proposing.</summary>
    public bool Dismisses(Episode episode, in StepResponse step, double limit)
    {
        bool isSlight = Math.Abs(episode.Bias) < LeastBias * lane.Sigmas[Cell(episode.First, episode.Meter)];
        return (isSlight && episode.Last > episode.First)
            || (_isExcused[episode.Meter] && CouldExplain(episode, step, limit));
    }

    /// <summary>Whether the best episode is only noise. Its rivals, which would take its place, are then too.</summary>
    public bool Excuses(Episode episode, in StepResponse step, double limit)
    {
        if (!CouldExplain(episode, step, limit)
            || (_isWhite[episode.Meter] && (_rows < LeastRows || Wander(episode, step.Response) < Wandering)))
        {
            return false;
        }

        _isExcused[episode.Meter] = true;
        for (int meter = 0; meter < meters; meter++)
        {
            double shared = 0, own = 0;
            for (int row = episode.First; row <= episode.Last; row++)
            {
                shared += step.Response[Cell(row, meter)];
                own += lane.Curvature(Cell(row, meter));
            }

            _isExcused[meter] |= shared * shared > Related * Related * own * step.Curvature;
        }

        return true;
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

    /// <summary>
    /// Slides two neighbouring blocks along the window. The first place from the middle on sets the scale.
    /// </summary>
    private Roughness RoughnessOf(int meter, int block)
    {
        int span = 2 * block, places = _rows - span + 1, count = 0;
        double expected = 0, sum = 0;
        for (int k = 0; k < places; k++)
        {
            double contrast = Contrast(meter, (k + (places / 2)) % places, block);
            if (double.IsFinite(contrast))
            {
                expected = count++ == 0 ? Variance(span) : expected;
                sum += Math.Min(contrast * contrast / expected, Clip);
            }
        }

        return expected > 0 && count >= block ? new(sum / count, (double)count / block) : default;
    }

    /// <summary>
    /// The tests of one block minus those of the block before. Not finite if some reading is unchecked.
    /// </summary>
    private double Contrast(int meter, int first, int block)
    {
        double contrast = 0;
        for (int k = 0; k < 2 * block; k++)
        {
            _cells[k] = Cell(first + k, meter);
            _weights[k] = (k < block ? -1 : 1) / Math.Sqrt(lane.Curvature(_cells[k]));
            contrast += _weights[k] * _noise[_cells[k]];
        }

        return contrast;
    }

    /// <summary>The variance of the weighted sum of the gradients of the first so many cells.</summary>
    private double Variance(int count)
    {
        lane.Solver.Uncertainty.Multiply(lane, _cells.AsSpan(0, count), _weights, _response);
        double variance = 0;
        for (int k = 0; k < count; k++)
        {
            variance += _weights[k] * _response[_cells[k]];
        }

        return variance;
    }

    /// <summary>
    /// The variance between the tests of blocks of rows, with the episode taken out. Another meter's lasting bias moves
    /// them all alike, and so does not count.
    /// </summary>
    private double Wander(Episode episode, ReadOnlySpan<double> response)
    {
        Span<double> tests = stackalloc double[Blocks];
        int count = 0, length = _rows / Blocks;
        for (int block = 0; block < Blocks; block++)
        {
            double gradient = 0;
            for (int k = 0; k < length; k++)
            {
                _cells[k] = Cell((block * _rows / Blocks) + k, episode.Meter);
                _weights[k] = 1;
                gradient += lane.Gradient(_cells[k]) - (episode.Bias * response[_cells[k]]);
            }

            double curvature = Variance(length);
            if (curvature > 0)
            {
                tests[count++] = gradient / Math.Sqrt(curvature);
            }
        }

        return count > 1 ? Math.Pow(TensorPrimitives.StdDev<double>(tests[..count]), 2) * count / (count - 1) : 0;
    }
}
