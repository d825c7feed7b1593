namespace FastRecon.Formulas.Water;

/// <summary>
/// The reduced Gibbs energy γ(π, τ) of one state and its derivatives, each times its own variables: <c>Pi</c> is π·γ_π
/// and <c>PiTau</c> is π·τ·γ_πτ. In that form the properties need no reducing constants.
/// </summary>
internal readonly record struct Gibbs(double Value, double Pi, double Tau, double PiPi, double PiTau, double TauTau)
{
    public static Gibbs OfLiquid(double megapascals, double kelvins)
    {
        double pi = megapascals / 16.53, tau = 1386 / kelvins;
        return Sum(Coefficients.Liquid, 7.1 - pi, tau - 1.222, -pi, tau);
    }

    public static Gibbs OfVapour(double megapascals, double kelvins) =>
        OfGas(Coefficients.VapourIdeal, Coefficients.VapourResidual, megapascals, 540 / kelvins, shift: 0.5);

    public static Gibbs OfHotVapour(double megapascals, double kelvins) =>
        OfGas(Coefficients.HotIdeal, Coefficients.HotResidual, megapascals, 1000 / kelvins, shift: 0);

    private static Gibbs OfGas(Monomial[] idealTerms, Monomial[] residualTerms, double pi, double tau, double shift)
    {
        Gibbs ideal = Sum(idealTerms, pi, tau, pi, tau), rest = Sum(residualTerms, pi, tau - shift, pi, tau);
        return new(
            Math.Log(pi) + ideal.Value + rest.Value,
            1 + rest.Pi,
            ideal.Tau + rest.Tau,
            rest.PiPi - 1,
            rest.PiTau,
            ideal.TauTau + rest.TauTau);
    }

    /// <summary>Σ N·xᴵ·yᴶ, where π·∂x/∂π and τ·∂y/∂τ are the two rates. In no region is x or y zero.</summary>
    private static Gibbs Sum(Monomial[] terms, double x, double y, double xRate, double yRate)
    {
        double sum = 0, byI = 0, byJ = 0, byII = 0, byIJ = 0, byJJ = 0;
        foreach ((int i, int j, double n) in terms)
        {
            double term = n * Power(x, i) * Power(y, j);
            sum += term;
            byI += term * i;
            byJ += term * j;
            byII += term * i * (i - 1);
            byIJ += term * i * j;
            byJJ += term * j * (j - 1);
        }

        double a = xRate / x, b = yRate / y;
        return new(sum, a * byI, b * byJ, a * a * byII, a * b * byIJ, b * b * byJJ);
    }

    private static double Power(double x, int exponent)
    {
        double result = 1;
        for (int bits = Math.Abs(exponent); bits > 0; bits >>= 1, x *= x)
        {
            result *= (bits & 1) == 1 ? x : 1;
        }

        return exponent < 0 ? 1 / result : result;
    }
}
