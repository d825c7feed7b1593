using System.Numerics.Tensors;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Monitoring.Fitting;

namespace FastRecon.Monitoring;

/// <summary>
/// A model's principal components, with the classical statistics built on them. Rows here hold the model's
/// <see cref="PcaModel.Variables"/> in engineering units. A missing value gives NaN.
/// </summary>
public sealed class PrincipalSpace
{
    // A variable with less of its unit vector in the residual space has only rounding there.
    private const double LeastResidualShare = 1e-12;
    private readonly Scaling _scaling;
    private readonly Matrix _axes, _correlation;
    private readonly int _components;

    /// <summary>Decomposes the model's correlation matrix.</summary>
    public PrincipalSpace(PcaModel model, RunOptions? run = null)
    {
        Spectrum = Dense.Eigen(model.Shape.Correlation, run ?? RunOptions.Default);
        _scaling = model.Shape.Scaling;
        _correlation = model.Shape.Correlation;
        _axes = Spectrum.Vectors.Transposed();
        _components = model.Components;
        ReconstructionErrorCurve = ReconstructionVariance.Curve(Spectrum).AsReadOnly();
    }

    /// <summary>The variance along each component, from the largest down.</summary>
    public IReadOnlyList<double> Eigenvalues => Spectrum.Values.AsReadOnly();

    /// <summary>The variance of the reconstruction error (VRE) with 1, 2, … n − 1 components.</summary>
    public IReadOnlyList<double> ReconstructionErrorCurve { get; }

    internal Spectrum Spectrum { get; }

    private int Size => _axes.Rows;

    /// <summary>A component's unit vector, in standardised units.</summary>
    public ReadOnlySpan<double> Axis(int component)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)component, (uint)Size, nameof(component));
        return _axes[component];
    }

    /// <summary>
    /// Hotelling's T² in the principal space, and the squared prediction error (SPE, or Q) in the residual space.
    /// </summary>
    public (double T2, double Spe) Statistics(ReadOnlySpan<double> row)
    {
        Span<double> z = stackalloc double[Size];
        Standardise(row, z);
        double t2 = RemovePrincipalPart(z);
        return (t2, TensorPrimitives.SumOfSquares<double>(z));
    }

    /// <summary>T² and SPE for each of several rows.</summary>
    public void Statistics(ReadOnlySpan<double> rows, Span<double> t2, Span<double> spe)
    {
        int count = Require.Rows(rows, Size);
        Require.Length(t2, count);
        Require.Length(spe, count);
        for (int i = 0; i < count; i++)
        {
            (t2[i], spe[i]) = Statistics(rows.Slice(i * Size, Size));
        }
    }

    /// <summary>
    /// The structured residual of Ragot (2021, equations 48 to 51): the row's residual part once one variable is
    /// reconstructed from the others. It is blind to a fault of that variable and to no other.
    /// </summary>
    /// <param name="row">The readings.</param>
    /// <param name="without">The variable to reconstruct. Its reading may be missing.</param>
    /// <param name="residual">Receives the residual of each variable, in engineering units.</param>
    /// <returns>The reconstructed value.</returns>
    /// <exception cref="InputException">The variable lies in the principal space, so the others say nothing about
    /// it.</exception>
    public double StructuredResidual(ReadOnlySpan<double> row, int without, Span<double> residual)
    {
        Require.Length(residual, Size);
        Span<double> direction = stackalloc double[Size];
        direction[without] = 1;
        RemovePrincipalPart(direction);
        if (direction[without] < LeastResidualShare)
        {
            throw new InputException($"Variable {without} has no redundancy, so it cannot be reconstructed.");
        }

        Standardise(row, residual);
        residual[without] = 0;
        RemovePrincipalPart(residual);
        double estimate = -residual[without] / direction[without];
        TensorPrimitives.MultiplyAdd(direction, estimate, residual, residual);
        TensorPrimitives.Multiply(residual, _scaling.Scale, residual);
        return _scaling.Center[without] + (estimate * _scaling.Scale[without]);
    }

    /// <summary>
    /// The summed projections of Ragot (2021, figures 17 and 19), in standardised units. For each variable it adds up
    /// the absolute values of its <see cref="StructuredResidual"/>. A fault raises every sum but that of its own
    /// variable.
    /// </summary>
    /// <param name="rows">The readings, row-major.</param>
    /// <param name="indicator">Receives each row's total of the sums: the global indicator of a fault.</param>
    /// <param name="sums">If not empty, receives the sums, row-major.</param>
    public void SummedProjections(ReadOnlySpan<double> rows, Span<double> indicator, Span<double> sums = default)
    {
        int count = Require.Rows(rows, Size);
        Require.Length(indicator, count);
        Require.Destination(indicator, count, rows);
        Require.Destination(sums, rows.Length, rows);
        Matrix projector = Matrix.From(Size, Size, (i, j) => i == j ? 1 : 0);
        for (int j = 0; j < Size; j++)
        {
            RemovePrincipalPart(projector[j]);
        }

        double[] residual = new double[Size], structured = new double[Size], own = new double[Size];
        for (int row = 0; row < count; row++)
        {
            Standardise(rows.Slice(row * Size, Size), residual);
            RemovePrincipalPart(residual);
            for (int j = 0; j < Size; j++)
            {
                double error = projector[j, j] < LeastResidualShare ? 0 : residual[j] / projector[j, j];
                TensorPrimitives.MultiplyAdd(projector[j], -error, residual, structured);
                own[j] = TensorPrimitives.SumOfMagnitudes<double>(structured);
            }

            indicator[row] = TensorPrimitives.Sum<double>(own);
            if (!sums.IsEmpty)
            {
                own.CopyTo(sums[(row * Size)..]);
            }
        }
    }

    /// <summary>
    /// Each row's squared Mahalanobis distance once some variables are reconstructed from the others (Tharrault, Mourot
    /// and Ragot, equation 26 and figure 4). It stays below <see cref="PcaModel.Limit"/> while only those are faulty.
    /// </summary>
    /// <param name="rows">The readings, row-major. Those of the reconstructed variables may be missing.</param>
    /// <param name="reconstructed">The variables to reconstruct. With none it is the row's own distance.</param>
    /// <param name="distances">Receives one distance for each row.</param>
    public void ReconstructionDistances(
        ReadOnlySpan<double> rows, ReadOnlySpan<int> reconstructed, Span<double> distances)
    {
        int count = Require.Rows(rows, Size);
        Require.Length(distances, count);
        Require.Destination(distances, count, rows);
        int[] kept = [.. Enumerable.Range(0, Size).Except([.. reconstructed])];
        if (kept.Length == 0 || reconstructed.ContainsAnyExceptInRange(0, Size - 1))
        {
            throw new ArgumentException(
                $"Give some, but not all, of the variables 0 to {Size - 1}.", nameof(reconstructed));
        }

        // The best reconstruction leaves exactly the distance of the other variables among themselves.
        Matrix correlation = Matrix.From(kept.Length, kept.Length, (i, j) => _correlation[kept[i], kept[j]]);
        Matrix whitening = Dense.InvertLower(Dense.Cholesky(correlation, RunOptions.Default)!);
        double[] all = new double[Size], z = new double[kept.Length];
        for (int row = 0; row < count; row++)
        {
            Standardise(rows.Slice(row * Size, Size), all);
            distances[row] = 0;
            for (int i = 0; i < kept.Length; i++)
            {
                z[i] = all[kept[i]];
                double score = TensorPrimitives.Dot<double>(whitening[i][..(i + 1)], z.AsSpan(0, i + 1));
                distances[row] += score * score;
            }
        }
    }

    private void Standardise(ReadOnlySpan<double> row, Span<double> z)
    {
        Require.Length(row, Size);
        TensorPrimitives.Subtract(row, _scaling.Center, z);
        TensorPrimitives.Multiply(z, _scaling.Factor, z);
    }

    /// <summary>Returns the T² of what was removed.</summary>
    private double RemovePrincipalPart(Span<double> z)
    {
        double t2 = 0;
        for (int k = 0; k < _components; k++)
        {
            double score = TensorPrimitives.Dot<double>(z, _axes[k]);
            TensorPrimitives.MultiplyAdd(_axes[k], -score, z, z);
            t2 += score * score / Spectrum.Values[k];
        }

        return t2;
    }
}
