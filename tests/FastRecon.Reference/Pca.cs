using static FastRecon.Reference.Algebra;

namespace FastRecon.Reference;

/// <summary>
/// Robust PCA as Tharrault, Mourot and Ragot write it, misprints corrected. The equation numbers are theirs.
/// </summary>
public static class Pca
{
    /// <summary>Equations 13 and 14.</summary>
    public static (double[] Mean, double[][] Covariance) Moments(double[][] x, double[] w, double lostDegrees = 0)
    {
        int n = x[0].Length;
        double[] mean =
            [.. Enumerable.Range(0, n).Select(j => x.Zip(w, (row, weight) => weight * row[j]).Sum() / w.Sum())];
        return (
            mean,
            Build(n, n, (i, j) => x.Zip(w, (row, weight) => weight * (row[i] - mean[i]) * (row[j] - mean[j])).Sum()
                / (w.Sum() - lostDegrees)));
    }

    public static (double[] Mean, double[][] Covariance) SampleMoments(double[][] x) =>
        Moments(x, [.. x.Select(_ => 1.0)], 1);

    /// <summary>
    /// Equations 10 and 11. Every weight is divided by the largest, which changes nothing but avoids 0/0.
    /// </summary>
    public static double[][] LocalCovariance(double[][] x, double beta)
    {
        int n = x[0].Length;
        double[][] precision = Inverse(SampleMoments(x).Covariance);
        double[][] differences = [.. x.SelectMany((row, i) => x.Skip(i + 1).Select(other => Minus(row, other)))];
        double[] exponents = [.. differences.Select(d => -beta / 2 * Quadratic(precision, d))];
        double largest = exponents.Max();
        double[] w = [.. exponents.Select(exponent => Math.Exp(exponent - largest))];
        return Build(n, n, (i, j) => differences.Zip(w, (d, weight) => weight * d[i] * d[j]).Sum() / w.Sum());
    }

    /// <summary>Equations 15 and 21, by bisection.</summary>
    public static double MScale(double[] r, double delta)
    {
        (double low, double high) = (1e-30, 1e30);
        for (int i = 0; i < 200; i++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = r.Average(value => Math.Min(1, 1 - Math.Pow(1 - (value / middle), 3))) > delta
                ? (middle, high)
                : (low, middle);
        }

        return low;
    }

    public static double BisquareWeight(double t) => t < 1 ? 3 * (1 - t) * (1 - t) : 0;

    /// <summary>
    /// Steps 1 to 11: the rows that get weight 1. The caller supplies the 97.5% quantile of χ² over its median.
    /// </summary>
    public static bool[] ScaleM(double[][] x, double[][] start, int components, double quantileOverMedian)
    {
        double delta = (x.Length - x[0].Length + components - 1) / (2.0 * x.Length);
        double[] residualWeights = Pass(x, start, components.., delta, [.. x.Select(_ => double.PositiveInfinity)]);
        (double[] mean, double[][] covariance) =
            Moments(x, Pass(x, Moments(x, residualWeights).Covariance, ..components, delta, residualWeights));
        double[][] precision = Inverse(covariance);
        double[] distances = [.. x.Select(row => Quadratic(precision, Minus(row, mean)))];
        return [.. distances.Select(distance => distance <= quantileOverMedian * Median(distances))];
    }

    /// <summary>Equation 23, normalised, with no variable worse than its own variance.</summary>
    public static double Vre(double[][] s, int components)
    {
        double[][] residual = ResidualProjector(s, components), projected = Times(Times(residual, s), residual);
        return Enumerable.Range(0, s.Length)
            .Sum(j => Math.Min(1, projected[j][j] / (residual[j][j] * residual[j][j]) / s[j][j]));
    }

    /// <summary>Equations 24 to 29 for a centred row: the reconstructed row and its distance.</summary>
    public static (double[] Row, double Distance) Reconstruct(double[][] covariance, double[] x, int[] set)
    {
        double[][] phi = Inverse(covariance), xi = Build(x.Length, set.Length, (i, k) => set[k] == i ? 1 : 0);
        double[] known = [.. x.Select((value, j) => set.Contains(j) ? 0 : value)], row = known;
        if (set.Length > 0)
        {
            double[][] xiPhi = Times(Transpose(xi), phi);
            row = Minus(known, Times(xi, Times(Inverse(Times(xiPhi, xi)), Times(xiPhi, known))));
        }

        return (row, Quadratic(phi, row));
    }

    /// <summary>Equations 34 to 36, for sets no larger than either space.</summary>
    public static double Isolability(double[][] s, int components, int[] first, int[] second)
    {
        (double[] values, double[][] vectors) = Eigen(s);
        return new[] { ..components, components.. }.Max(
            space => Eigen(Minus(Projector(first, space), Projector(second, space))).Values.Max(Math.Abs));

        double[][] Projector(int[] set, Range space)
        {
            double[][] xi = Build(s.Length, set.Length, (k, m) => vectors[k][set[m]] / Math.Sqrt(values[k]))[space];
            return Times(Times(xi, Inverse(Times(Transpose(xi), xi))), Transpose(xi));
        }
    }

    /// <summary>Ragot 2021, equation 51.</summary>
    public static double[] StructuredResidual(double[][] s, int components, double[] z, int r)
    {
        int n = s.Length;
        double[][] residual = ResidualProjector(s, components), c = Minus(Identity(n), residual);
        double[][] rebuild = Build(n, n, (i, j) => (i == j ? 1 : 0) + (i == r ? c[r][j] / (1 - c[r][r]) : 0));
        return Times(residual, Times(rebuild, [.. z.Select((value, j) => j == r ? 0 : value)]));
    }

    private static double[][] ResidualProjector(double[][] s, int components)
    {
        double[][] principal = Eigen(s).Vectors[..components];
        return Minus(Identity(s.Length), Times(Transpose(principal), principal));
    }

    private static double[] Pass(double[][] x, double[][] covariance, Range space, double delta, double[] ceiling)
    {
        double[][] axes = Eigen(covariance).Vectors[space];
        double[] a = [.. axes.Select(axis => Median(x.Select(row => Dot(axis, row))))];
        for (double previous = double.PositiveInfinity; ;)
        {
            double[] r = [.. x.Select(row => Minus(Times(axes, row), a).Sum(d => d * d))];
            double sigma = MScale(r, delta);
            double[] w = [.. r.Zip(ceiling, (value, most) => Math.Min(most, BisquareWeight(value / sigma)))];
            if (Math.Abs(1 - (sigma / previous)) <= 1e-3)
            {
                return w;
            }

            (double[] mean, covariance) = Moments(x, w);
            axes = Eigen(covariance).Vectors[space];
            (a, previous) = (Times(axes, mean), sigma);
        }
    }
}
