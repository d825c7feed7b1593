using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// Complete, standardised rows in memory, and the passes over them that the published estimators are made of.
/// </summary>
internal sealed class Cloud(Matrix rows, RunOptions run)
{
    private const int BlockRows = BlockScorer.Rows;

    // Keeps a covariance positive when most rows are the same.
    private const double LeastMedian = 1e-12;
    private readonly Moments[] _parts =
        Moments.ForChunks(Math.Clamp(rows.Rows / (4 * BlockRows), 1, rows.Columns > 250 ? 4 : 16), rows.Columns);
    private readonly ScratchPool<Matrix> _blocks = new(() => new(BlockRows, rows.Columns));
    private readonly double[] _ones = [.. Enumerable.Repeat(1.0, rows.Columns)];

    public Matrix Rows => rows;

    public int Count => rows.Rows;

    public int Variables => rows.Columns;

    public RunOptions Run { get; } = run.Quiet;

    /// <summary>
    /// The weighted mean and covariance (Tharrault et al., equations 13 and 14), or the sample ones without weights.
    /// </summary>
    public Estimate WeightedMoments(double[]? weights = null)
    {
        double[] each = weights ?? [.. Enumerable.Repeat(1.0, Count)];
        Array.ForEach(_parts, part => part.Clear());
        ForEachBlock(new double[Variables], (block, chunk, first, count) =>
            _parts[chunk].Add(block, each.AsSpan(first, count), Run.Kernels));
        return Moments.Combine(_parts, lostDegrees: weights is null ? 1 : 0);
    }

    /// <summary>‖(x − center)·basis‖² for each row.</summary>
    public double[] SquaredNorms(double[] center, Matrix basis)
    {
        double[] norms = new double[Count];
        ForEachBlock(
            center, (block, _, first, count) => Run.Kernels.SquaredNorms(block, basis, norms.AsSpan(first, count)));
        return norms;
    }

    public double[] Distances(Estimate estimate)
    {
        Ellipsoid shape = Factor(estimate);
        Matrix whitening = shape.Whitening(), basis = whitening.Transposed();
        double[] distances = SquaredNorms(estimate.Mean, basis);
        shape.Release();
        whitening.Release();
        basis.Release();
        return distances;
    }

    /// <summary>Gives back its rows and its sums.</summary>
    public void Release()
    {
        rows.Release();
        Moments.Release(_parts);
    }

    /// <summary>What multiplies a covariance so that the median of these distances is that of χ².</summary>
    public double Consistency(double[] distances) =>
        Math.Max(OrderStatistics.Median([.. distances]), LeastMedian) / Distributions.ChiSquareLimit(Variables, 0.5);

    public Ellipsoid Factor(Estimate estimate) => Ellipsoid.From(new(new double[Variables], _ones), estimate, Run);

    /// <summary>The point in the span of an orthonormal basis whose coordinates are the medians of the rows'.</summary>
    public double[] MedianIn(Matrix basis)
    {
        Matrix scores = Project(new double[Variables], basis, Count), medians = new(1, basis.Columns);
        Workers.For(basis.Columns, Run, k => medians[0, k] = OrderStatistics.Median(scores.Column(k)));
        scores.Release();
        return [.. Run.Kernels.Product(medians, basis.Transposed())[0]];
    }

    /// <summary>
    /// (x − center)·basis for each row, followed by rows of zeros up to <paramref name="paddedCount"/>.
    /// </summary>
    public Matrix Project(double[] center, Matrix basis, int paddedCount)
    {
        Matrix scores = new(paddedCount, basis.Columns);
        ScratchPool<Matrix> products = new(() => new(BlockRows, basis.Columns));
        ForEachBlock(center, (block, _, first, count) =>
        {
            Matrix product = products.Rent();
            Run.Kernels.Multiply(block, count, basis, product);
            product.From(0)[..(count * scores.Stride)].CopyTo(scores.From(first));
            products.Return(product);
        });
        return scores;
    }

    private void ForEachBlock(double[] center, Action<Matrix, int, int, int> work) =>
        Workers.For(_parts.Length, Run, chunk =>
        {
            Matrix block = _blocks.Rent();
            for (int first = Start(chunk), end = Start(chunk + 1); first < end; first += BlockRows)
            {
                int count = Math.Min(BlockRows, end - first);
                Run.Kernels.Standardise(rows.From(first), rows.Stride, count, center, _ones, block, 0);
                work(block, chunk, first, count);
            }

            _blocks.Return(block);
        });

    private int Start(int chunk) => (int)((long)Count * chunk / _parts.Length);
}
