using System.Runtime.Intrinsics;

namespace FastRecon.Kernels;

/// <summary>The kernels compiled for one vector width. The engines call through it and never see a width.</summary>
internal abstract class KernelSet
{
    public static KernelSet Widest { get; } = OfWidth(
        Vector512.IsHardwareAccelerated ? 512
            : Vector256.IsHardwareAccelerated ? 256
            : Vector128.IsHardwareAccelerated ? 128
            : 64);

    /// <summary>The width that the kernels run at; 64 is one double.</summary>
    public abstract int Bits { get; }

    /// <summary>The sparse kernels, with a problem in each lane of one register.</summary>
    public abstract LaneSet Narrow { get; }

    /// <summary>The same over two registers, for many small problems. Each lane's result has the same bits.</summary>
    public abstract LaneSet Wide { get; }

    /// <summary>The kernels that follow a series one row at a time.</summary>
    public abstract TrackSet Track { get; }

    /// <summary>Any width runs anywhere, in software where the processor lacks it.</summary>
    public static KernelSet OfWidth(int bits) => bits switch
    {
        512 => new Compiled<Simd512>(),
        256 => new Compiled<Simd256>(),
        128 => new Compiled<Simd128>(),
        64 => new Compiled<Scalar>(),
        _ => throw new ArgumentOutOfRangeException(nameof(bits)),
    };

    /// <inheritdoc cref="ProductKernel{V}.Multiply"/>
    public abstract void Multiply(Matrix a, int rows, Matrix b, Matrix c);

    /// <inheritdoc cref="ProductKernel{V}.AddCrossProduct"/>
    public abstract void AddCrossProduct(Matrix a, Matrix b, int rows, Matrix c, bool lowerOnly);

    /// <inheritdoc cref="ProductKernel{V}.SquaredNorms"/>
    public abstract void SquaredNorms(Matrix a, Matrix b, Span<double> norms);

    /// <inheritdoc cref="DistanceKernel{V}.Distances"/>
    public abstract void Distances(
        ReadOnlySpan<double> rows, double[] center, Matrix lower, Matrix scratch, Span<double> distances);

    /// <inheritdoc cref="PairKernel{V, T}.PairKernel"/>
    public abstract PairSet Pairs(Matrix z, ReadOnlySpan<double> offsets, double gain, Precision precision);

    /// <inheritdoc cref="RowKernel{V}.Standardise"/>
    public abstract void Standardise(
        ReadOnlySpan<double> source, int stride, int rows, double[] center, double[] factor, Matrix block, int at);

    /// <inheritdoc cref="RowKernel{V}.ZeroGaps"/>
    public abstract void ZeroGaps(Matrix block, double bound, Matrix filled, Span<int> gaps);

    /// <inheritdoc cref="RowKernel{V}.Shares"/>
    public abstract void Shares(Matrix block, Matrix gradients, Matrix inverseDiagonal, Span<RowShares> shares);

    /// <inheritdoc cref="RowKernel{V}.Weigh"/>
    public abstract void Weigh(Matrix block, ReadOnlySpan<double> weights, Matrix sum);

    /// <inheritdoc cref="BisquareKernel{V}.Sums"/>
    public abstract (double Loss, double Slope) BisquareSums(ReadOnlySpan<double> residuals, double scale);

    /// <inheritdoc cref="BisquareKernel{V}.Weights"/>
    public abstract void BisquareWeights(
        ReadOnlySpan<double> residuals, double scale, ReadOnlySpan<double> ceiling, Span<double> weights);

    public Matrix Product(Matrix a, Matrix b)
    {
        Matrix c = new(a.Rows, b.Columns);
        Multiply(a, a.Rows, b, c);
        return c;
    }

    /// <inheritdoc cref="PanelKernel{V}.CrossProduct"/>
    public void CrossProduct(ReadOnlySpan<float> a, ReadOnlySpan<float> b, int rows, int columns, Span<float> c)
    {
        switch (Bits)
        {
            case 512: PanelKernel<Singles512>.CrossProduct(a, b, rows, columns, c); break;
            case 256: PanelKernel<Singles256>.CrossProduct(a, b, rows, columns, c); break;
            default: PanelKernel<Singles128>.CrossProduct(a, b, rows, columns, c); break;
        }
    }

    private sealed class Compiled<V> : KernelSet where V : unmanaged, ISimd<V>
    {
        public override int Bits => 64 * V.Count;

        public override LaneSet Narrow { get; } = new LaneSet.Compiled<V>();

        public override LaneSet Wide { get; } = new LaneSet.Compiled<Twice<V>>();

        public override TrackSet Track { get; } = new TrackKernel<V>();

        public override void Multiply(Matrix a, int rows, Matrix b, Matrix c) =>
            ProductKernel<V>.Multiply(a, rows, b, c);

        public override void AddCrossProduct(Matrix a, Matrix b, int rows, Matrix c, bool lowerOnly) =>
            ProductKernel<V>.AddCrossProduct(a, b, rows, c, lowerOnly);

        public override void SquaredNorms(Matrix a, Matrix b, Span<double> norms) =>
            ProductKernel<V>.SquaredNorms(a, b, norms);

        public override void Distances(
            ReadOnlySpan<double> rows, double[] center, Matrix lower, Matrix scratch, Span<double> distances) =>
            DistanceKernel<V>.Distances(rows, center, lower, scratch, distances);

        public override PairSet Pairs(Matrix z, ReadOnlySpan<double> offsets, double gain, Precision precision) =>
            (precision, Bits) switch
            {
                (Precision.Single, 512) => new PairKernel<Singles512, float>(z, offsets, gain),
                (Precision.Single, 256) => new PairKernel<Singles256, float>(z, offsets, gain),
                (Precision.Single, 128) => new PairKernel<Singles128, float>(z, offsets, gain),
                _ => new PairKernel<V, double>(z, offsets, gain),
            };

        public override void Standardise(
            ReadOnlySpan<double> source,
            int stride,
            int rows,
            double[] center,
            double[] factor,
            Matrix block,
            int at) =>
            RowKernel<V>.Standardise(source, stride, rows, center, factor, block, at);

        public override void ZeroGaps(Matrix block, double bound, Matrix filled, Span<int> gaps) =>
            RowKernel<V>.ZeroGaps(block, bound, filled, gaps);

        public override void Shares(Matrix block, Matrix gradients, Matrix inverseDiagonal, Span<RowShares> shares) =>
            RowKernel<V>.Shares(block, gradients, inverseDiagonal, shares);

        public override void Weigh(Matrix block, ReadOnlySpan<double> weights, Matrix sum) =>
            RowKernel<V>.Weigh(block, weights, sum);

        public override (double Loss, double Slope) BisquareSums(ReadOnlySpan<double> residuals, double scale) =>
            BisquareKernel<V>.Sums(residuals, scale);

        public override void BisquareWeights(
            ReadOnlySpan<double> residuals, double scale, ReadOnlySpan<double> ceiling, Span<double> weights) =>
            BisquareKernel<V>.Weights(residuals, scale, ceiling, weights);
    }
}
