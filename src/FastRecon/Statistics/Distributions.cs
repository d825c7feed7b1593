using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace FastRecon.Statistics;

/// <summary>Test thresholds. Each takes the upper tail's probability, which stays accurate when it is tiny.</summary>
internal static class Distributions
{
    /// <summary>The value that a standard normal variable exceeds with probability <paramref name="tail"/>.</summary>
    public static double NormalLimit(double tail) => Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * tail);

    public static double ChiSquareTail(double dof, double x) => SpecialFunctions.GammaUpperRegularized(dof / 2, x / 2);

    public static double ChiSquareLimit(int dof, double tail)
    {
        if (dof <= 1)
        {
            return dof == 1 ? Math.Pow(NormalLimit(tail / 2), 2) : 0;
        }

        // Wilson and Hilferty's cube root starts Newton's method on the logarithm of the tail.
        double spread = 2.0 / (9 * dof);
        double x = dof * Math.Pow(Math.Max(0.1, 1 - spread + (NormalLimit(tail) * Math.Sqrt(spread))), 3);
        for (double step = x, left = 50; Math.Abs(step) > 1e-13 * x && left > 0; left--)
        {
            double above = ChiSquareTail(dof, x);
            step = Math.Log(above / tail) * above / Math.Exp(ChiSquared.PDFLn(dof, x));
            x = Math.Max(x + step, x / 2);
        }

        return x;
    }

    /// <summary>
    /// Hotelling's limit for a new row, when the mean and covariance were estimated from <paramref name="rows"/> rows.
    /// </summary>
    public static double HotellingLimit(int dof, double rows, double tail)
    {
        if (rows > 1000.0 * dof)
        {
            return ChiSquareLimit(dof, tail);
        }

        double spare = Math.Max(rows - dof, 2);
        double x =
            Bisection.FindRoot(x => SpecialFunctions.BetaRegularized(spare / 2, dof / 2.0, x) - tail, 0, 1, 1e-13, 200);
        return (rows - (1 / rows)) * (1 - x) / x;
    }

    /// <summary>
    /// The level of each of several tests that together have level <paramref name="alpha"/> (Šidák 1967).
    /// </summary>
    public static double PerTest(double alpha, int tests) =>
        -SpecialFunctions.Expm1(SpecialFunctions.Log1p(-alpha) / Math.Max(tests, 1));

    /// <summary>
    /// The squared shift of a normal vector at which its squared length exceeds the limit with the given probability.
    /// </summary>
    public static double Noncentrality(int dof, double limit, double power)
    {
        // Patnaik (1949): a noncentral χ² is close to a scaled central one with the same two moments.
        double Power(double shift) =>
            ChiSquareTail(Math.Pow(dof + shift, 2) / (dof + (2 * shift)), limit * (dof + shift) / (dof + (2 * shift)));
        return Power(0) >= power
            ? 0
            : Bisection.FindRoot(shift => Power(shift) - power, 0, (4 * limit) + 100, 1e-6, 200);
    }

    /// <summary>The number of ways to choose k of n, as a double because it soon outgrows any integer.</summary>
    public static double Combinations(int n, int k)
    {
        double count = k <= n ? 1 : 0;
        for (int i = 1; i <= k; i++)
        {
            count = Math.Round(count * (n - k + i) / i);
        }

        return count;
    }
}
