using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Tracking;

/// <summary>A Student-t cloud of standardised rows or steps, inverted for reconstruction.</summary>
internal sealed class Shape : IQuadraticForm
{
    /// <summary>The degrees of freedom of the clouds. A plant's steps have heavier tails than its levels.</summary>
    public const double LevelDegrees = 6, StepDegrees = 4;

    private readonly double[] _diagonal;
    private readonly double _logHeight;

    private Shape(double share, ReadOnlySpan<double> mean, Matrix factor, RunOptions run)
    {
        Matrix inverse = Dense.InvertLower(factor);
        Precision = run.Kernels.Product(inverse.Transposed(), inverse);
        _diagonal = Precision.Diagonal();
        _logHeight = Math.Log(share) - factor.Diagonal().Sum(Math.Log);
        Mean = new(1, factor.Rows);
        mean.CopyTo(Mean[0]);
    }

    /// <summary>One row.</summary>
    public Matrix Mean { get; }

    public Matrix Precision { get; }

    public ReadOnlySpan<double> Diagonal => _diagonal;

    /// <summary>Null when the scatter, with any extra variance on its diagonal, is not positive definite.</summary>
    public static Shape? TryCreate(Regime regime, double[]? extraVariance, RunOptions run)
    {
        Matrix scatter = Triangle.Unpack(regime.Scatter);
        for (int j = 0; j < extraVariance?.Length; j++)
        {
            scatter[j, j] += extraVariance[j];
        }

        return Dense.Cholesky(scatter, run) is Matrix factor ? new(regime.Share, regime.Mean, factor, run) : null;
    }

    public static Shape Of(Regime regime, double[]? extraVariance, RunOptions run) =>
        TryCreate(regime, extraVariance, run) ?? throw ModelFile.Damaged("a scatter matrix is not positive definite");

    public void CopyColumn(int variable, Span<double> column) => Precision[variable].CopyTo(column);

    /// <summary>
    /// The log density of a complete row at a squared distance, up to a constant that all shapes share.
    /// </summary>
    public double LogDensity(double distance, int variables) =>
        _logHeight - ((LevelDegrees + variables) / 2 * Math.Log(1 + (distance / LevelDegrees)));

    /// <summary>The same for the variables that are not free.</summary>
    public double LogDensity(Elimination row)
    {
        double pivots = 0;
        for (int k = 0; k < row.Depth; k++)
        {
            pivots += Math.Log(row.FactorEntry(k, k));
        }

        return LogDensity(row.Value, row.Size - row.Depth) - pivots;
    }
}

/// <summary>A symmetric matrix as its lower triangle, row by row.</summary>
internal static class Triangle
{
    public static int Length(int size) => size * (size + 1) / 2;

    public static double[] Pack(int size, Func<int, int, double> entry)
    {
        double[] packed = new double[Length(size)];
        for (int i = 0, at = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                packed[at++] = entry(i, j);
            }
        }

        return packed;
    }

    public static Matrix Unpack(double[] packed)
    {
        int size = (int)Math.Sqrt(2.0 * packed.Length);
        return Matrix.From(size, size, (i, j) => packed[Length(Math.Max(i, j)) + Math.Min(i, j)]);
    }
}
