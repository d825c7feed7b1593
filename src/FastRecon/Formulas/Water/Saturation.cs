namespace FastRecon.Formulas.Water;

/// <summary>
/// Region 4 of IAPWS-IF97, in bar and °C: a quadratic in both β = p^¼ and a transformed temperature θ.
/// </summary>
internal static class Saturation
{
    public const double Kelvin = 273.15, BarsPerMegapascal = 10;
    public const double LeastPressure = 0.00611212677, CriticalPressure = 220.64, CriticalTemperature = 373.946;

    private static double[] N => Coefficients.Saturation;

    public static Tangent Pressure(double celsius)
    {
        if (celsius is not (>= 0 and <= CriticalTemperature))
        {
            return Tangent.Undefined;
        }

        double kelvins = celsius + Kelvin, theta = kelvins + (N[9] / (kelvins - N[10]));
        double a = (theta * theta) + (N[1] * theta) + N[2];
        double b = (N[3] * theta * theta) + (N[4] * theta) + N[5];
        double c = (N[6] * theta * theta) + (N[7] * theta) + N[8];
        double beta = 2 * c / (Math.Sqrt((b * b) - (4 * a * c)) - b);
        return new(BarsPerMegapascal * Math.Pow(beta, 4), Slope(beta, theta, kelvins), 0);
    }

    public static Tangent Temperature(double bars)
    {
        if (bars is not (>= LeastPressure and <= CriticalPressure))
        {
            return Tangent.Undefined;
        }

        double beta = Math.Sqrt(Math.Sqrt(bars / BarsPerMegapascal));
        double e = (beta * beta) + (N[3] * beta) + N[6];
        double f = (N[1] * beta * beta) + (N[4] * beta) + N[7];
        double g = (N[2] * beta * beta) + (N[5] * beta) + N[8];
        double theta = 2 * g / (-f - Math.Sqrt((f * f) - (4 * e * g))), sum = N[10] + theta;
        double kelvins = (sum - Math.Sqrt((sum * sum) - (4 * (N[9] + (N[10] * theta))))) / 2;
        return new(kelvins - Kelvin, 1 / Slope(beta, theta, kelvins), 0);
    }

    /// <summary>dp/dT along the line, by differentiating the quadratic implicitly.</summary>
    private static double Slope(double beta, double theta, double kelvins)
    {
        double byBeta = (2 * beta * ((theta * theta) + (N[1] * theta) + N[2]))
            + (N[3] * theta * theta) + (N[4] * theta) + N[5];
        double byTheta = (beta * beta * ((2 * theta) + N[1]))
            + (beta * ((2 * N[3] * theta) + N[4])) + (2 * N[6] * theta) + N[7];
        double thetaRate = 1 - (N[9] / Math.Pow(kelvins - N[10], 2));
        return -4 * BarsPerMegapascal * beta * beta * beta * byTheta * thetaRate / byBeta;
    }
}
