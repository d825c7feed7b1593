using System.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace FastRecon.LinearAlgebra;

/// <summary>
/// Factorises with whichever provider MathNet has: its managed one, unless the application chose another.
/// </summary>
internal sealed class MathNetFactorisations : IFactorisations
{
    public string Description => $"MathNet.Numerics, provider {LinearAlgebraControl.Provider}";

    public double[] Eigen(double[] matrix, int order)
    {
        double[] vectors = new double[matrix.Length];
        Complex[] values = new Complex[order];
        LinearAlgebraControl.Provider.EigenDecomp(
            isSymmetric: true, order, matrix, vectors, values, new double[matrix.Length]);
        vectors.CopyTo(matrix, 0);
        return [.. values.Select(value => value.Real)];
    }

    public bool Cholesky(double[] matrix, int order)
    {
        try
        {
            LinearAlgebraControl.Provider.CholeskyFactor(matrix, order);
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
