using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Monitoring;

/// <summary>The standardisation z = (x − center) / scale.</summary>
internal sealed class Scaling(double[] center, double[] scale)
{
    public double[] Center => center;

    public double[] Scale => scale;

    public double[] Factor { get; } = [.. scale.Select(s => 1 / s)];
}

/// <summary>
/// A centre and covariance, factored for Mahalanobis distances. Everything but the scaling is in standardised units.
/// </summary>
internal sealed class Ellipsoid : IQuadraticForm
{
    /// <summary>The least variance of any direction, which makes an exact relation a very tight one.</summary>
    public const double Ridge = 1e-8;

    // A ridge that does not do is tried again so many times larger. No width is under the rounding of its centre.
    private const double RidgeGrowth = 100, Rounding = 1e-15;
    private readonly double[] _diagonal;
    private readonly Matrix _inverseFactor;

    private Ellipsoid(Scaling scaling, Matrix correlation, Matrix factor, RunOptions run)
    {
        Scaling = scaling;
        Correlation = correlation;
        _inverseFactor = Dense.InvertLower(factor);
        factor.Release();
        Matrix upper = _inverseFactor.Transposed();
        Precision = run.Kernels.Product(upper, _inverseFactor);
        upper.Release();
        _diagonal = Precision.Diagonal();
        InverseDiagonal = Matrix.From(1, Size, (_, j) => 1 / _diagonal[j]);
    }

    public Scaling Scaling { get; }

    public Matrix Correlation { get; }

    /// <summary>Φ, the inverse of the correlation.</summary>
    public Matrix Precision { get; }

    /// <summary>One row of 1/Φⱼⱼ: the variance of each variable given the others.</summary>
    public Matrix InverseDiagonal { get; }

    public int Size => Correlation.Rows;

    public ReadOnlySpan<double> Diagonal => _diagonal;

    /// <summary>Null when the covariance is not positive definite.</summary>
    public static Ellipsoid? TryCreate(double[] center, Matrix covariance, RunOptions run)
    {
        double[] scale = [.. covariance.Diagonal().Select(Math.Sqrt)];
        Matrix correlation =
            Matrix.From(center.Length, center.Length, (i, j) => i == j ? 1 : covariance[i, j] / (scale[i] * scale[j]));
        return scale.All(s => s > 0 && double.IsFinite(s)) && Dense.Cholesky(correlation, run) is Matrix factor
            ? new(new(center, scale), correlation, factor, run)
            : null;
    }

    /// <summary>
    /// From a mean and covariance in another scaling's units. A ridge is added only if they are singular, or nearly.
    /// </summary>
    public static Ellipsoid From(Scaling units, Estimate estimate, RunOptions run, double[]? extraVariance = null)
    {
        int n = estimate.Mean.Length;
        double[] center = [.. estimate.Mean.Select((mean, j) => units.Center[j] + (mean * units.Scale[j]))];
        for (double ridge = 0; ridge < 1; ridge = Math.Max(Ridge, RidgeGrowth * ridge))
        {
            Matrix covariance =
                Matrix.From(n, n, (i, j) => estimate.Covariance[i, j] * (units.Scale[i] * units.Scale[j]));
            for (int j = 0; j < n; j++)
            {
                // A variable that is constant in the accepted rows still needs a width.
                double least = Math.Max(Ridge * units.Scale[j] * units.Scale[j], Math.Pow(Rounding * center[j], 2));
                covariance[j, j] = (Math.Max(covariance[j, j], least) * (1 + ridge)) + (extraVariance?[j] ?? 0);
            }

            Ellipsoid? shape = TryCreate(center, covariance, run);
            covariance.Release();
            if (shape?._diagonal.All(d => d < 2 / Ridge) == true)
            {
                return shape;
            }

            shape?.Release();
        }

        throw new InputException("The covariance of the tags overflows. Are there readings beyond 1e150?");
    }

    /// <summary>In engineering units, and exactly symmetric.</summary>
    public Matrix Covariance() =>
        Matrix.From(Size, Size, (i, j) => Correlation[i, j] * (Scaling.Scale[i] * Scaling.Scale[j]));

    /// <summary>
    /// Lower triangular, in engineering units. The squared length of Whitening·(x − center) is the squared distance.
    /// </summary>
    public Matrix Whitening() => Matrix.From(Size, Size, (i, j) => _inverseFactor[i, j] * Scaling.Factor[j]);

    public void CopyColumn(int variable, Span<double> column) => Precision[variable].CopyTo(column);

    /// <summary>Gives back its matrices. Its scaling and its diagonal stay.</summary>
    public void Release()
    {
        Correlation.Release();
        Precision.Release();
        _inverseFactor.Release();
    }
}

/// <summary>A mean and covariance in standardised units.</summary>
internal sealed record Estimate(double[] Mean, Matrix Covariance)
{
    public Estimate Times(double factor) =>
        new(Mean, Matrix.From(Mean.Length, Mean.Length, (i, j) => factor * Covariance[i, j]));

    /// <summary>As <see cref="Ellipsoid.From"/>, for an estimate that is not needed again.</summary>
    public Ellipsoid Spend(Scaling units, RunOptions run, double[]? extraVariance = null)
    {
        Ellipsoid shape = Ellipsoid.From(units, this, run, extraVariance);
        Covariance.Release();
        return shape;
    }
}
