namespace FastRecon.Statistics;

/// <summary>
/// What a residual costs, as a function of its size in standard deviations. Regression and reconciliation both minimise
/// a sum of these by reweighted least squares.
/// </summary>
public abstract class Loss
{
    private protected Loss()
    {
    }

    /// <summary>u², which trusts every reading.</summary>
    public static Loss LeastSquares { get; } = new SquaredLoss();

    /// <summary>
    /// c² log(1 + u²/c²). The default width keeps 95% of the efficiency of least squares on normal errors.
    /// </summary>
    public static Loss Cauchy(double width = 2.3849)
    {
        Require.That(width is > 0 and < 1e100, $"The Cauchy width must be positive, not {width}.");
        return new CauchyLoss(width * width);
    }

    /// <summary>
    /// The likelihood of a normal error that is, now and then, drawn from a wider one (Ragot and Maquin 2005).
    /// </summary>
    /// <param name="outlierShare">The share of readings from the wide distribution.</param>
    /// <param name="widthRatio">Its standard deviation over that of the narrow one.</param>
    public static Loss ContaminatedNormal(double outlierShare = 0.05, double widthRatio = 15)
    {
        Require.That(outlierShare is > 0 and < 1, $"The outlier share must be between 0 and 1, not {outlierShare}.");
        Require.That(
            widthRatio is > 1 and <= 1e6, $"The width ratio must be above 1 and at most 1e6, not {widthRatio}.");
        return new ContaminatedLoss(outlierShare, widthRatio);
    }

    /// <summary>The cost ρ(u), on the scale of χ²: zero at zero and about u² near it.</summary>
    public abstract double Cost(double residual);

    /// <summary>The weight ρ′(u) / 2u.</summary>
    public abstract double Weight(double residual);
}

internal sealed class SquaredLoss : Loss
{
    public override double Cost(double residual) => residual * residual;

    public override double Weight(double residual) => 1;
}

internal sealed class CauchyLoss(double squaredWidth) : Loss
{
    public override double Cost(double residual) => squaredWidth * double.LogP1(residual * residual / squaredWidth);

    public override double Weight(double residual) => 1 / (1 + (residual * residual / squaredWidth));
}

/// <summary>
/// Works with the logarithm of the ratio of the two densities, since both underflow on a gross error.
/// </summary>
internal sealed class ContaminatedLoss(double outlierShare, double widthRatio) : Loss
{
    private readonly double _wideWeight = 1 / (widthRatio * widthRatio);
    private readonly double _oddsAtZero = Math.Log((1 - outlierShare) * widthRatio / outlierShare);

    /// <summary>The probability that a residual comes from the narrow distribution.</summary>
    public double SoundProbability(double residual) => 1 / (1 + Math.Exp(-LogOdds(residual)));

    public override double Cost(double residual) =>
        (_wideWeight * residual * residual) + (2 * (SoftPlus(_oddsAtZero) - SoftPlus(LogOdds(residual))));

    public override double Weight(double residual) => double.Lerp(_wideWeight, 1, SoundProbability(residual));

    private static double SoftPlus(double x) => Math.Max(x, 0) + double.LogP1(Math.Exp(-Math.Abs(x)));

    private double LogOdds(double residual) => _oddsAtZero - ((1 - _wideWeight) * residual * residual / 2);
}
