namespace FastRecon.Kernels;

/// <summary>
/// Sums over the pairs j &lt; i of some rows z, with weights w = 2^(gain · zᵢ·zⱼ + offsetᵢ + offsetⱼ). The rows are
/// taken a panel at a time, and any number of threads may each take their own panels.
/// </summary>
internal abstract class PairSet
{
    /// <summary>The rows in a panel: whole strips at every width, and whole runs.</summary>
    public const int PanelRows = 192;

    /// <summary>Stands for log 0.</summary>
    public const double Never = -1e30;

    /// <summary>
    /// For the panel of rows from <paramref name="first"/>, adds Σⱼ w zⱼ to sumsᵢ, and each w to the degree of both its
    /// rows. Returns the largest exponent.
    /// </summary>
    public abstract double SumPanel(int first, Matrix sums, Span<double> degrees);
}

/// <summary>The numbers that a sum over pairs is worked out in. Its totals are doubles either way.</summary>
internal enum Precision
{
    Double,
    Single,
}
