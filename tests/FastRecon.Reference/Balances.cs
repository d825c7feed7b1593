using static FastRecon.Reference.Algebra;

namespace FastRecon.Reference;

/// <summary>A reconciled snapshot. An unobservable variable has NaN.</summary>
public sealed record Balanced(double[] Values, double[] Deviations, double ChiSquare, int DegreesOfFreedom);

/// <summary>
/// Dense reconciliation. It works in the null space of the constraints, which the engine never forms.
/// </summary>
public static class Balances
{
    /// <summary>Minimises (x − y)ᵀV⁻¹(x − y) over the entries of y that are not NaN, subject to M·x = 0.</summary>
    public static Balanced LeastSquares(double[][] m, double[] y, double[][] v)
    {
        int[] read = [.. Enumerable.Range(0, y.Length).Where(j => !double.IsNaN(y[j]))];
        double[][] free = Transpose(Split(Times(Transpose(m), m)).Null), seen = [.. read.Select(j => free[j])];
        double[][] weights = Inverse(Build(read.Length, read.Length, (i, k) => v[read[i]][read[k]]));
        (double[][] visible, double[][] hidden) = Split(Times(Transpose(seen), seen));

        double[][] basis = Times(free, Transpose(visible)), design = [.. read.Select(j => basis[j])];
        double[][] covariance = Inverse(Times(Transpose(design), Times(weights, design)));
        double[] readings = [.. read.Select(j => y[j])];
        double[] x = Times(basis, Times(covariance, Times(Transpose(design), Times(weights, readings))));
        bool IsObservable(int j) => Times(hidden, free[j]).All(move => Math.Abs(move) < 1e-7);
        return new(
            [.. x.Select((value, j) => IsObservable(j) ? value : double.NaN)],
            [.. basis.Select(
                (row, j) => IsObservable(j) ? Math.Sqrt(Math.Max(0, Quadratic(covariance, row))) : double.NaN)],
            Quadratic(weights, Minus([.. read.Select(j => x[j])], readings)),
            read.Length - visible.Length);
    }

    public static double[][] Diagonal(IEnumerable<double> sigmas)
    {
        double[] all = [.. sigmas];
        return Build(all.Length, all.Length, (i, j) => i == j ? all[i] * all[i] : 0);
    }

    /// <summary>
    /// Reweighted least squares from the least-squares solution, with the weight of an adjustment in sigmas.
    /// </summary>
    public static double[] Reweighted(double[][] m, double[] y, double[] sigmas, Func<double, double> weight)
    {
        double[] x = y;
        for (int step = 0; step < 300; step++)
        {
            double[][] v = Diagonal(sigmas.Select((sigma, j) => sigma / Math.Sqrt(weight((x[j] - y[j]) / sigma))));
            double[][] vm = Times(v, Transpose(m));
            x = Minus(y, Times(vm, Times(Inverse(Times(m, vm)), Times(m, y))));
        }

        return x;
    }

    /// <summary>
    /// Ragot 2021, equations 16 and 17, corrected. The sound share is μ, and the wide deviation is the ratio.
    /// </summary>
    public static double ContaminatedWeight(double u, double soundShare, double ratio)
    {
        double narrow = soundShare * Math.Exp(-u * u / 2);
        double wide = (1 - soundShare) * Math.Exp(-u * u / (2 * ratio * ratio)) / ratio;
        return (narrow + (wide / (ratio * ratio))) / (narrow + wide);
    }

    /// <summary>The best non-negative solution, found by trying every set of flows at zero.</summary>
    public static double[] NonNegative(double[][] m, double[] y, double[][] v) => Enumerable.Range(0, 4)
        .SelectMany(size => Sets(y.Length, size))
        .Select(zeros => (double[][])[.. m, .. zeros.Select(j => Identity(y.Length)[j])])
        .Where(constraints => Split(Times(Transpose(constraints), constraints)).Null.Length > 0)
        .Select(constraints => LeastSquares(constraints, y, v))
        .Where(solution => solution.Values.All(flow => flow > -1e-9))
        .MinBy(solution => solution.ChiSquare)!.Values;

    /// <summary>
    /// Orthonormal rows that span the range and the null space of a symmetric matrix with entries near 1.
    /// </summary>
    private static (double[][] Range, double[][] Null) Split(double[][] symmetric)
    {
        (double[] values, double[][] vectors) = Eigen(symmetric);
        int rank = values.Count(value => value > 1e-9);
        return (vectors[..rank], vectors[rank..]);
    }
}
