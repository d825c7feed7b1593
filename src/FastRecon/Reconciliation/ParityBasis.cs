using System.Numerics.Tensors;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>
/// The parity matrix N, and the directions in which things move the parity vector: the columns of NF for the faults,
/// then those of N, along which a missing reading leaves it unknown. As a quadratic form it is their Gram matrix.
/// </summary>
internal sealed class ParityBasis : IQuadraticForm
{
    // Shares that are rounding: of a covariance that was typed or computed, and of a projected direction.
    private const double Asymmetry = 1e-9, Rounding = 1e-12;

    /// <summary>Directions are parallel when the squared sine between them is below this.</summary>
    public const double Tolerance = 1e-12;

    private readonly double[] _parity, _diagonal;
    private readonly double[][] _directions;

    public ParityBasis(double[] measurement, int sensors, ParityOptions options)
    {
        Require.That(
            sensors > 0 && TensorPrimitives.IsFiniteAll<double>(measurement),
            "The measurement matrix must have rows, and finite entries.");
        Require.That(
            options.FaultDirections is not { } given
                || (given.Count > 0 && given.Count % sensors == 0 && given.All(double.IsFinite)),
            $"The fault directions must be a finite matrix with a row for each of the {sensors} sensors.");
        Matrix whitening = Whitening(sensors, options);
        double[][] readings = [.. Enumerable.Range(0, sensors).Select(whitening.Column)];
        double[][] faults = options.FaultDirections is null
            ? readings
            : WhitenColumns(whitening, [.. options.FaultDirections]);

        // Completing a basis of V^-½ H gives the rows of W, with W V^-½ H = 0 and W Wᵀ = I.
        List<double[]> range = Dense.Orthonormalise(WhitenColumns(whitening, measurement));
        IEnumerable<double[]> axes = Enumerable.Range(0, sensors)
            .Select(j => Enumerable.Range(0, sensors).Select(i => i == j ? 1.0 : 0).ToArray());
        double[][] w = [.. Dense.Orthonormalise(range.Concat(axes)).Skip(range.Count)];
        Require.That(
            w.Length > 0,
            $"The {sensors} sensors measure {range.Count} independent quantities, "
            + "so none can be checked against the others.");

        Sensors = sensors;
        Faults = faults.Length;
        Redundancy = w.Length;
        _directions = [.. faults.Concat(readings).Select(whitened => InParitySpace(w, whitened))];
        _diagonal = Array.ConvertAll(_directions, direction => TensorPrimitives.SumOfSquares<double>(direction));
        _parity = [.. Enumerable.Range(0, Redundancy)
            .SelectMany(k => _directions[Faults..].Select(direction => direction[k]))];
    }

    public int Sensors { get; }

    public int Faults { get; }

    public int Redundancy { get; }

    public ReadOnlySpan<double> Parity => _parity;

    public ReadOnlySpan<double> Diagonal => _diagonal;

    public ReadOnlySpan<double> Direction(int variable) => _directions[variable];

    public void CopyColumn(int variable, Span<double> column) => Correlate(_directions[variable], column);

    /// <summary>The product of a parity vector with each direction.</summary>
    public void Correlate(ReadOnlySpan<double> parity, Span<double> products)
    {
        for (int j = 0; j < _directions.Length; j++)
        {
            products[j] = TensorPrimitives.Dot(_directions[j], parity);
        }
    }

    public void Project(ReadOnlySpan<double> row, Span<double> parity)
    {
        for (int k = 0; k < Redundancy; k++)
        {
            parity[k] = TensorPrimitives.Dot(Parity.Slice(k * Sensors, Sensors), row);
        }
    }

    public bool AreParallel(int first, int second) =>
        Math.Pow(TensorPrimitives.Dot(Direction(first), Direction(second)), 2)
        > (1 - Tolerance) * _diagonal[first] * _diagonal[second];

    /// <summary>V^-½, as the inverse of V's Cholesky factor.</summary>
    private static Matrix Whitening(int sensors, ParityOptions options)
    {
        if (options.Covariance is not { } covariance)
        {
            IReadOnlyList<double> sigmas = options.Sigmas ?? [.. Enumerable.Repeat(1.0, sensors)];
            Require.That(
                sigmas.Count == sensors, $"There are {sigmas.Count} standard deviations for {sensors} sensors.");
            Require.That(
                sigmas.All(sigma => double.IsNormal(sigma) && sigma > 0),
                "Every sensor's standard deviation must be positive and finite.");
            return Matrix.From(sensors, sensors, (i, j) => i == j ? 1 / sigmas[i] : 0);
        }

        Require.That(options.Sigmas is null, "Give the sensors' standard deviations or their covariance, not both.");
        Require.That(
            covariance.Count == sensors * sensors,
            $"The covariance of {sensors} sensors has {sensors * sensors} entries, not {covariance.Count}.");
        Matrix v = Matrix.From(sensors, sensors, (i, j) => covariance[(i * sensors) + j]);
        bool symmetric = Enumerable.Range(0, sensors)
            .All(i => Enumerable.Range(0, i + 1)
                .All(j => Math.Abs(v[i, j] - v[j, i]) <= Asymmetry * Math.Sqrt(v[i, i] * v[j, j])));
        Matrix? factor = symmetric ? Dense.Cholesky(v, RunOptions.Default) : null;
        Require.That(factor is not null, "The sensors' covariance must be symmetric and positive definite.");
        return Dense.InvertLower(factor);
    }

    private static double[][] WhitenColumns(Matrix whitening, double[] rowMajor)
    {
        int width = rowMajor.Length / whitening.Rows;
        Matrix whitened = KernelSet.Widest.Product(
            whitening, Matrix.From(whitening.Rows, width, (i, j) => rowMajor[(i * width) + j]));
        return [.. Enumerable.Range(0, width).Select(whitened.Column)];
    }

    /// <summary>What is left of a direction that H explains is rounding, and must not pass for a signature.</summary>
    private static double[] InParitySpace(double[][] w, double[] whitened)
    {
        double[] direction = Array.ConvertAll(w, row => TensorPrimitives.Dot<double>(row, whitened));
        return TensorPrimitives.Norm<double>(direction) > Rounding * TensorPrimitives.Norm<double>(whitened)
            ? direction
            : new double[w.Length];
    }
}
