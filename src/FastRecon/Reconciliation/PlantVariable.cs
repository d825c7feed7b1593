namespace FastRecon.Reconciliation;

/// <summary>A flow, an assay or any other quantity of a plant. Without a sigma it is unmeasured.</summary>
/// <param name="Name">Its name in equations and results.</param>
public sealed record PlantVariable(string Name)
{
    /// <summary>The data column that holds its readings. By default, its name.</summary>
    public string? Tag { get; init; }

    /// <summary>The standard deviation of a reading.</summary>
    public double? Sigma { get; init; }

    /// <summary>Whether <see cref="Sigma"/> is a share of the reading, such as 0.02.</summary>
    public bool SigmaIsRelative { get; init; }

    /// <summary>
    /// What is added to a relative sigma, in the variable's units, so that a reading near zero is not taken as exact.
    /// </summary>
    public double SigmaFloor { get; init; }

    /// <summary>The least value that an estimate may take.</summary>
    public double Min { get; init; } = double.NegativeInfinity;

    /// <summary>The greatest value that an estimate may take.</summary>
    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>Where a nonlinear solve starts when there is no reading.</summary>
    public double? Start { get; init; }

    /// <summary>Variables of one kind (flows, or one assay) have similar values. -1 is no kind.</summary>
    internal int Kind { get; init; } = -1;

    /// <summary>
    /// For one of a variable's several meters: how many positions before it that variable is. Otherwise 0.
    /// </summary>
    internal int OwnerOffset { get; init; }

    /// <summary>Whether its reading is a number that the solver is told to keep, by a tiny sigma.</summary>
    internal bool IsExact { get; init; }

    internal bool IsBounded => double.IsFinite(Min) || double.IsFinite(Max);

    /// <summary>The standard deviation of this reading, or NaN without a meter.</summary>
    internal double SigmaAt(double reading) =>
        ((Sigma ?? double.NaN) * (SigmaIsRelative ? Math.Abs(reading) : 1)) + SigmaFloor;
}

/// <summary>A stream of the flowsheet.</summary>
/// <param name="Variable">The position of its flow among the plant's variables.</param>
/// <param name="From">The node that it leaves, or null for the boundary.</param>
/// <param name="To">The node that it enters, or null for the boundary.</param>
public sealed record PlantFlow(int Variable, string? From, string? To);

/// <summary>What the balances can say about a variable.</summary>
public enum VariableClass
{
    /// <summary>Measured, and checked by other readings.</summary>
    Redundant = 0,

    /// <summary>Measured, but nothing checks it.</summary>
    NonRedundant = 1,

    /// <summary>Unmeasured, and determined by the readings.</summary>
    Observable = 2,

    /// <summary>Unmeasured and undetermined. It gets no estimate.</summary>
    Unobservable = 3,
}
