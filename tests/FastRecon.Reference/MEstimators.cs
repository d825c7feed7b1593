namespace FastRecon.Reference;

/// <summary>Ragot 2021, section 2.5, started from equal weights as the paper does.</summary>
public static class MEstimators
{
    /// <summary>Equations 15 to 17, with each weight divided by the density of the mixture.</summary>
    public static (double Mean, double[] Weights) ContaminatedMean(double[] x, double mu, double sigma1, double sigma2)
    {
        (double mean, double[] w) = (0, [.. x.Select(_ => 1.0)]);
        for (int iteration = 0; iteration < 500; iteration++)
        {
            mean = x.Zip(w, (value, weight) => value * weight).Sum() / w.Sum();
            for (int i = 0; i < x.Length; i++)
            {
                double p1 = mu * Density(x[i] - mean, sigma1), p2 = (1 - mu) * Density(x[i] - mean, sigma2);
                w[i] = ((p1 / (sigma1 * sigma1)) + (p2 / (sigma2 * sigma2))) / (p1 + p2);
            }
        }

        return (mean, w);
    }

    /// <summary>Equations 21 and 22 for y = ax + b. An infinite c gives least squares.</summary>
    public static (double A, double B, double[] Weights) CauchyLine(double[] x, double[] y, double c)
    {
        (double a, double b, double[] w) = (0, 0, [.. x.Select(_ => 1.0)]);
        for (int iteration = 0; iteration < 500; iteration++)
        {
            double Mean(Func<int, double> term) => w.Select((weight, i) => weight * term(i)).Sum() / w.Sum();
            double meanX = Mean(i => x[i]), meanY = Mean(i => y[i]);
            a = Mean(i => (x[i] - meanX) * (y[i] - meanY)) / Mean(i => (x[i] - meanX) * (x[i] - meanX));
            b = meanY - (a * meanX);
            w = [.. x.Select((_, i) => 1 / (1 + Math.Pow((y[i] - (a * x[i]) - b) / c, 2)))];
        }

        return (a, b, w);
    }

    private static double Density(double error, double sigma) =>
        Math.Exp(-error * error / (2 * sigma * sigma)) / (Math.Sqrt(Math.Tau) * sigma);
}
