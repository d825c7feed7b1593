using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring;

/// <summary>One worker's block of standardised rows, with what it takes to reconstruct any of their cells.</summary>
internal sealed class BlockScorer(FeatureMap map)
{
    public const int Rows = 128;

    /// <summary>
    /// A cell this many deviations out is wrong beyond doubt, and would cost the others their precision.
    /// </summary>
    public const double Wild = 1e3;

    private readonly int[] _gaps = new int[Rows];
    private readonly RowShares[] _shares = new RowShares[Rows];
    private readonly double[] _biases = new double[map.Count];
    private Ellipsoid? _shape;
    private double _wild;

    public double[] FeatureScratch { get; } = new double[map.ScratchLength];

    /// <summary>The caller fills this.</summary>
    public Matrix Block { get; } = new(Rows, map.Count);

    /// <summary>The block with zeros for its gaps, which are its missing and wild cells.</summary>
    public Matrix Filled { get; } = new(Rows, map.Count);

    /// <summary>Filled·Φ.</summary>
    public Matrix Gradients { get; } = new(Rows, map.Count);

    public Elimination State { get; } = new(map.Count, tolerance: 1e-13);

    public ReadOnlySpan<int> Gaps => _gaps;

    /// <summary>Right only for rows without gaps.</summary>
    public ReadOnlySpan<RowShares> Shares => _shares;

    public void FindGaps(int rows, double wild, KernelSet kernels)
    {
        _wild = wild;
        kernels.ZeroGaps(Block, wild, Filled, _gaps.AsSpan(0, rows));
    }

    /// <summary>
    /// After <see cref="FindGaps"/>: every single-variable reconstruction of every row, from one product.
    /// </summary>
    public void Score(int rows, Ellipsoid shape, KernelSet kernels)
    {
        if (_shape != shape)
        {
            State.Bind(_shape = shape);
        }

        kernels.Multiply(Filled, rows, shape.Precision, Gradients);
        kernels.Shares(Filled, Gradients, shape.InverseDiagonal, _shares.AsSpan(0, rows));
    }

    /// <summary>Starts <see cref="State"/> on a row, with its gaps free.</summary>
    public Elimination Open(int row)
    {
        State.Start(Gradients[row], _shares[row].Distance);
        ReadOnlySpan<double> z = Block[row];
        for (int j = 0, left = _gaps[row]; left > 0; j++)
        {
            if (!(Math.Abs(z[j]) < _wild))
            {
                State.Free(j);
                left--;
            }
        }

        return State;
    }

    /// <summary>Gives the free cells of the open row, in <see cref="Filled"/>, their reconstructed values.</summary>
    public void Reconstruct(int row)
    {
        State.Solve(_biases);
        for (int k = 0; k < State.Depth; k++)
        {
            Filled[row, State[k]] -= _biases[k];
        }
    }
}
