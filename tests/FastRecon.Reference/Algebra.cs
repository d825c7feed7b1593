namespace FastRecon.Reference;

/// <summary>Textbook dense linear algebra on arrays of rows.</summary>
public static class Algebra
{
    public static double[][] Build(int rows, int columns, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => entry(i, j)).ToArray())];

    public static double[][] Identity(int n) => Build(n, n, (i, j) => i == j ? 1 : 0);

    public static double[][] Transpose(double[][] a) => Build(a[0].Length, a.Length, (i, j) => a[j][i]);

    public static double Dot(double[] x, double[] y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static double[] Minus(double[] x, double[] y) => [.. x.Zip(y, (a, b) => a - b)];

    public static double[][] Minus(double[][] a, double[][] b) => [.. a.Zip(b, Minus)];

    public static double[] Times(double[][] a, double[] x) => [.. a.Select(row => Dot(row, x))];

    public static double[][] Times(double[][] a, double[][] b)
    {
        double[][] columns = Transpose(b);
        return [.. a.Select(row => Times(columns, row))];
    }

    public static double Quadratic(double[][] a, double[] x) => Dot(x, Times(a, x));

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>Gauss-Jordan elimination with partial pivoting.</summary>
    public static double[][] Inverse(double[][] a)
    {
        int n = a.Length;
        double[][] work = Build(n, 2 * n, (i, j) => j < n ? a[i][j] : j - n == i ? 1 : 0);
        for (int k = 0; k < n; k++)
        {
            int best = Enumerable.Range(k, n - k).MaxBy(i => Math.Abs(work[i][k]));
            (work[k], work[best]) = (work[best], work[k]);
            double pivot = work[k][k];
            work[k] = [.. work[k].Select(x => x / pivot)];
            foreach (int i in Enumerable.Range(0, n).Where(i => i != k))
            {
                double factor = work[i][k];
                work[i] = [.. work[i].Zip(work[k], (x, y) => x - (factor * y))];
            }
        }

        return [.. work.Select(row => row[n..])];
    }

    /// <summary>Jacobi's method. The eigenvalues descend, and the eigenvectors are the rows.</summary>
    public static (double[] Values, double[][] Vectors) Eigen(double[][] symmetric)
    {
        int n = symmetric.Length;
        double[][] a = Build(n, n, (i, j) => symmetric[i][j]), v = Identity(n);
        for (int sweep = 0; sweep < 15; sweep++)
        {
            for (int p = 0; p < n; p++)
            {
                for (int q = p + 1; q < n; q++)
                {
                    (double sin, double cos) = Math.SinCos(Math.Atan2(2 * a[p][q], a[p][p] - a[q][q]) / 2);
                    for (int k = 0; k < n; k++)
                    {
                        (a[p][k], a[q][k]) = ((cos * a[p][k]) + (sin * a[q][k]), (cos * a[q][k]) - (sin * a[p][k]));
                        (v[p][k], v[q][k]) = ((cos * v[p][k]) + (sin * v[q][k]), (cos * v[q][k]) - (sin * v[p][k]));
                    }

                    for (int k = 0; k < n; k++)
                    {
                        (a[k][p], a[k][q]) = ((cos * a[k][p]) + (sin * a[k][q]), (cos * a[k][q]) - (sin * a[k][p]));
                    }
                }
            }
        }

        int[] order = [.. Enumerable.Range(0, n).OrderByDescending(k => a[k][k])];
        return ([.. order.Select(k => a[k][k])], [.. order.Select(k => v[k])]);
    }

    /// <summary>Every set of so many numbers below n.</summary>
    public static IEnumerable<int[]> Sets(int n, int size) =>
        size == 0 ? [[]] : Sets(n, size - 1).SelectMany(
            head => Enumerable.Range(0, n).Where(j => head.All(i => i < j)).Select(j => head.Append(j).ToArray()));
}
