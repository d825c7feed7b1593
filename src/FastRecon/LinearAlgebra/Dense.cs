using System.Diagnostics;
using System.Numerics.Tensors;
using FastRecon.Kernels;

namespace FastRecon.LinearAlgebra;

/// <summary>Eigenvalues from the largest down, and the eigenvectors as columns in the same order.</summary>
internal sealed record Spectrum(double[] Values, Matrix Vectors);

/// <summary>Factorisations of symmetric matrices.</summary>
internal static class Dense
{
    // A vector that Gram-Schmidt shortens to this share depends on the ones before it.
    private const double Dependent = 1e-9;

    // LAPACK's copy of the last matrix, which an iteration can use again.
    [ThreadStatic]
    private static WeakReference<double[]>? t_flat;

    public static Spectrum Eigen(Matrix symmetric, RunOptions run)
    {
        int n = symmetric.Rows;
        double[] columns = Flatten(symmetric);
        double[] values = run.Factorisations.Eigen(columns, n);
        Array.Reverse(values);
        return new(values, Matrix.From(n, n, (i, k) => columns[((n - 1 - k) * n) + i]));
    }

    /// <summary>The lower triangular L with L·Lᵀ = A, or null when A is not positive definite.</summary>
    public static Matrix? Cholesky(Matrix symmetric, RunOptions run)
    {
        int n = symmetric.Rows;
        double[] columns = Flatten(symmetric);
        return run.Factorisations.Cholesky(columns, n)
            ? Matrix.From(n, n, (i, j) => j <= i ? columns[(j * n) + i] : 0)
            : null;
    }

    public static Matrix InvertLower(Matrix lower)
    {
        Debug.Assert(lower.Rows == lower.Columns);
        Matrix inverse = new(lower.Rows, lower.Rows);
        for (int i = 0; i < lower.Rows; i++)
        {
            Span<double> row = inverse[i][..(i + 1)];
            row[i] = 1;
            for (int k = 0; k < i; k++)
            {
                TensorPrimitives.MultiplyAdd(inverse[k][..(k + 1)], -lower[i, k], row[..(k + 1)], row[..(k + 1)]);
            }

            TensorPrimitives.Divide(row, lower[i, i], row);
        }

        return inverse;
    }

    /// <summary>
    /// Gram-Schmidt in place, twice over for accuracy. Vectors that depend on earlier ones are dropped.
    /// </summary>
    public static List<double[]> Orthonormalise(IEnumerable<double[]> vectors)
    {
        List<double[]> basis = [];
        foreach (double[] vector in vectors)
        {
            double length = TensorPrimitives.Norm<double>(vector);
            foreach (double[] unit in basis.Concat(basis))
            {
                TensorPrimitives.MultiplyAdd(unit, -TensorPrimitives.Dot<double>(unit, vector), vector, vector);
            }

            double left = TensorPrimitives.Norm<double>(vector);
            if (left > Dependent * length)
            {
                TensorPrimitives.Divide(vector, left, vector);
                basis.Add(vector);
            }
        }

        return basis;
    }

    private static double[] Flatten(Matrix symmetric)
    {
        Debug.Assert(symmetric.Rows == symmetric.Columns);
        int length = symmetric.Rows * symmetric.Rows;
        double[] flat = t_flat?.TryGetTarget(out double[]? last) == true && last.Length == length
            ? last
            : new double[length];
        (t_flat ??= new(flat)).SetTarget(flat);
        for (int i = 0; i < symmetric.Rows; i++)
        {
            symmetric[i].CopyTo(flat.AsSpan(i * symmetric.Rows));
        }

        return flat;
    }
}
