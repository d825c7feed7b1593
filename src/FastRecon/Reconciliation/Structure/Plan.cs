using FastRecon.Kernels;

namespace FastRecon.Reconciliation.Structure;

/// <summary>An unmeasured variable as −(Σ others + constant) / pivot.</summary>
internal sealed record Deduction(int Variable, int Pivot, Entry[] Others);

/// <summary>
/// An equation among measured variables only: a row of B. It began as the plant's equation at
/// <paramref name="Position"/>.
/// </summary>
internal sealed record Redundancy(string Name, int Position, int Residual, Entry[] Entries);

/// <summary>
/// All the symbolic work for one pattern of measured variables. Eliminating the unmeasured ones leaves the redundancy
/// equations B·x + c = 0. A solve is then <see cref="Assemble"/>, a factorisation of BVBᵀ, a solve with it,
/// <see cref="Adjust"/>, a selected inversion and <see cref="Weigh"/>.
/// </summary>
internal sealed class Plan
{
    /// <summary>Computes the residuals r = B·y + c.</summary>
    public required int[] Residuals { get; init; }

    /// <summary>Computes BVBᵀ.</summary>
    public required int[] Assemble { get; init; }

    /// <summary>Computes the gradient, the estimates and χ².</summary>
    public required int[] Adjust { get; init; }

    /// <summary>Computes the curvatures.</summary>
    public required int[] Weigh { get; init; }

    public required (int Slot, double Value)[] Constants { get; init; }

    public required int SlotCount { get; init; }

    public required FactorPattern Pattern { get; init; }

    public required FactorSlots Slots { get; init; }

    public required Redundancy[] Redundancies { get; init; }

    /// <summary>The entries of B for each variable.</summary>
    public required Entry[][] Columns { get; init; }

    /// <summary>Each uses measured variables, free ones and those of later deductions.</summary>
    public required Deduction[] Deductions { get; init; }

    /// <summary>The position of each variable's deduction, or -1.</summary>
    public required int[] DeductionOf { get; init; }

    public required Assumption[] Assumptions { get; init; }

    public required VariableClass[] Classes { get; init; }

    public required int[] Redundant { get; init; }

    public required int[] Unobservable { get; init; }

    /// <summary>
    /// For each variable, the ordered group of those with a parallel column in B, itself included. Empty when it has no
    /// twin.
    /// </summary>
    public required int[][] Twins { get; init; }

    /// <summary>
    /// The free variables that others are deduced from. With these fixed, those others are determined.
    /// </summary>
    public int[] Anchors => field ??=
    [
        .. Deductions.SelectMany(deduction => deduction.Others)
            .Select(entry => entry.Index)
            .Where(j => !IsMeasured(j) && DeductionOf[j] < 0)
            .Distinct()
            .Order(),
    ];

    public int DegreesOfFreedom => Pattern.Order;

    /// <summary>
    /// The deviations of the least-squares estimates, once known, for a linear plant with fixed sigmas.
    /// </summary>
    public double[]? FixedDeviations { get; set; }

    public bool IsMeasured(int variable) => Classes[variable] <= VariableClass.NonRedundant;
}
