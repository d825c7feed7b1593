namespace FastRecon.Kernels;

/// <summary>
/// The lines of a <see cref="TagSheet"/>. Readings, centres and rests are in engineering units, and the others in
/// standardised ones. A limit is on a square: it is a multiple of the variance that goes with it.
/// </summary>
internal enum Line
{
    // What the model knows.
    Center,
    InverseSpread,
    Rest,
    Inertia,
    Reversion,
    Persistence,
    JumpScale,
    JumpLimit,
    StandLimit,
    ErrorLimit,
    SlowLimit,
    RoughLimit,
    MaterialSquared,
    FlatLimit,

    // What is remembered from row to row.
    Previous,
    LastReading,
    Offset,
    DeviationSum,
    FlatRows,
    RowsSinceMove,
    SmallestStep,
    Moves,
    LastResidual,
    Error,
    ErrorVariance,
    Slow,
    SlowVariance,
    Rough,
    RisingRows,
    Unrest,
    StepUnrest,

    // The last eight as they would be after this row.
    NextError,
    NextErrorVariance,
    NextSlow,
    NextSlowVariance,
    NextRough,
    NextRisingRows,
    NextUnrest,
    NextStepUnrest,

    // This row.
    Reading,
    Level,
    Deviation,
    Step,
    Gradient,
    Residual,
    ResidualVariance,
    StepResidual,
    StepVariance,
    Jump,
    JumpTest,
    Test,
}

/// <summary>One number for each tag on each <see cref="Line"/>, laid out for the kernels.</summary>
internal sealed class TagSheet(Matrix cells)
{
    public const int Lines = (int)Line.Test + 1;

    public TagSheet(int tags)
        : this(new Matrix(Lines, tags))
    {
    }

    public Matrix Cells { get; } = cells;

    public int Tags => Cells.Columns;

    /// <summary>The lines that a saved state holds.</summary>
    public Span<double> Memory => Range(Line.Previous, Line.StepUnrest);

    public Span<double> this[Line line] => Cells[(int)line];

    public ref double this[Line line, int tag] => ref Cells[(int)line, tag];

    /// <summary>A line with its padding.</summary>
    public Span<double> Padded(Line line) => Range(line, line);

    /// <summary>Consecutive lines, with their padding.</summary>
    public Span<double> Range(Line first, Line last) => Cells.From((int)first)[..((last - first + 1) * Cells.Stride)];
}
