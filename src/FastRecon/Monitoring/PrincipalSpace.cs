using System.Numerics.Tensors;
using FastRecon.LinearAlgebra;
using FastRecon.Monitoring.Fitting;

namespace FastRecon.Monitoring;

/// <summary>
/// A model's principal components, with the classical statistics built on them. Rows here hold the model's
/// <see cref="PcaModel.Variables"/> in engineering units. A missing value gives NaN.
/// </summary>
public sealed class PrincipalSpace
{
    private readonly Scaling _scaling;
    private readonly Kernels.Matrix _axes;
    private readonly int _components;

    /// <summary>Decomposes the model's correlation matrix.</summary>
    public PrincipalSpace(PcaModel model, RunOptions? run = null)
    {
        Spectrum = Dense.Eigen(model.Shape.Correlation, run ?? RunOptions.Default);
        (_scaling, _axes, _components) = (model.Shape.Scaling, Spectrum.Vectors.Transposed(), model.Components);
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

    /// <summary>Hotelling's T² in the principal space, and the squared prediction error (SPE, or Q) in the residual space.</summary>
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
    /// <exception cref="InputException">The variable lies in the principal space, so the others say nothing about it.</exception>
    public double StructuredResidual(ReadOnlySpan<double> row, int without, Span<double> residual)
    {
        Require.Length(residual, Size);
        Span<double> direction = stackalloc double[Size];
        direction[without] = 1;
        RemovePrincipalPart(direction);
        if (direction[without] < 1e-12)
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
