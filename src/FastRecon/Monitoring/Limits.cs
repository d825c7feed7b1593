using FastRecon.Statistics;

namespace FastRecon.Monitoring;

/// <summary>
/// Carries a limit for complete rows over to rows with fewer degrees of freedom, in proportion to χ².
/// </summary>
internal sealed class Limits
{
    private readonly double[] _chiSquare;

    public Limits(int variables, double alpha) =>
        _chiSquare = [.. Enumerable.Range(0, variables + 1).Select(dof => Distributions.ChiSquareLimit(dof, alpha))];

    /// <summary>The limit for complete Gaussian rows.</summary>
    public double ChiSquare => _chiSquare[^1];

    /// <summary>What is left of a row's distance, as the distance of a complete row that is just as unusual.</summary>
    public double AsComplete(Elimination state) =>
        state.Depth == 0 ? state.Value
            : state.Depth < state.Size ? state.Value * ChiSquare / _chiSquare[state.Size - state.Depth]
            : 0;
}
