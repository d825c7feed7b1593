namespace FastRecon.Monitoring;

/// <summary>How the centre and covariance are estimated from a history that may hold faults.</summary>
public enum PcaMethod
{
    /// <summary>
    /// Starts from <see cref="ScaleM"/>, takes back every row that is not a sensor fault or far away, and
    /// cross-validates the limit.
    /// </summary>
    Robust = 0,

    /// <summary>The scale-M estimator of Tharrault, Mourot and Ragot, with both of its passes.</summary>
    ScaleM = 1,

    /// <summary>The local covariance of Ruiz-Gazen (1996), over all pairs of rows.</summary>
    Local = 2,

    /// <summary>The sample mean and covariance.</summary>
    Classical = 3,
}

/// <summary>A variable computed from the tags, which lets a linear model hold a nonlinear relation.</summary>
/// <param name="Name">Its name in the model.</param>
/// <param name="Formula">For example <c>tanh((Q5[-1] - 550) / 150)</c>.</param>
public sealed record DerivedTag(string Name, string Formula);

/// <summary>The choices for <see cref="RobustPca.Fit"/>. The defaults suit most plants.</summary>
public sealed record PcaOptions
{
    /// <summary>The estimator.</summary>
    public PcaMethod Method { get; init; }

    /// <summary>
    /// The number of principal components. By default, the one with the least variance of the reconstruction error.
    /// </summary>
    public int? Components { get; init; }

    /// <summary>How fast the local covariance forgets distant pairs. By default min(2, 8/n) for n variables.</summary>
    public double? Beta { get; init; }

    /// <summary>The share of sound rows that may alarm.</summary>
    public double FalseAlarmRate { get; init; } = 0.01;

    /// <summary>How many earlier rows of each tag join the model, for plants with dynamics.</summary>
    public int Lags { get; init; }

    /// <summary>Computed variables that join the model.</summary>
    public IReadOnlyList<DerivedTag> Derived { get; init; } = [];

    internal double BetaFor(int variables) => Beta ?? Math.Min(2, 8.0 / variables);

    internal void Check()
    {
        Require.That(Enum.IsDefined(Method), $"{Method} is not a fitting method.");
        Require.That(Components is null or >= 1, $"The number of components must be at least 1, not {Components}.");
        Require.That(Beta is null or (>= 0 and <= 1000), $"Beta must be from 0 to 1000, not {Beta}.");
        Require.Rate(FalseAlarmRate);
        Require.That(
            Lags is >= 0 and <= Formulas.FormulaParser.MaxLag,
            $"The lags must be from 0 to {Formulas.FormulaParser.MaxLag}, not {Lags}.");
    }
}
