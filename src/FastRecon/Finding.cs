namespace FastRecon;

/// <summary>The verdict on one row.</summary>
public enum RowStatus : byte
{
    /// <summary>The readings are consistent.</summary>
    Ok = 0,

    /// <summary>A few sensors explain the inconsistency. They are named and their values replaced.</summary>
    Fault = 1,

    /// <summary>The readings are inconsistent, and no few sensors explain it.</summary>
    Upset = 2,

    /// <summary>There are too few readings to judge.</summary>
    NoData = 3,

    /// <summary>The solver did not converge.</summary>
    Failed = 4,
}

/// <summary>
/// What was found in one row. It is a view of its <see cref="Findings"/>, valid until they are filled again.
/// </summary>
public readonly struct Finding
{
    // The suspects and then each alternative, every set preceded by its size.
    private readonly ReadOnlyMemory<int> _sets;
    private readonly ReadOnlyMemory<double> _biases;

    internal Finding(
        RowStatus status, double score, ReadOnlyMemory<int> sets, ReadOnlyMemory<double> biases, int alternativeCount)
    {
        Status = status;
        Score = score;
        _sets = sets;
        _biases = biases;
        AlternativeCount = alternativeCount;
    }

    /// <summary>The verdict.</summary>
    public RowStatus Status { get; }

    /// <summary>
    /// The row's test statistic over its limit, so that above 1 is an alarm. NaN when there was nothing to test.
    /// </summary>
    public double Score { get; }

    /// <summary>The positions of the sensors to blame, in ascending order.</summary>
    public ReadOnlySpan<int> Suspects => _sets.IsEmpty ? [] : _sets.Span.Slice(1, _biases.Length);

    /// <summary>For each suspect, its reading minus its validated value, in the sensor's units.</summary>
    public ReadOnlySpan<double> Biases => _biases.Span;

    /// <summary>How many other sets of sensors explain the row about as well as <see cref="Suspects"/>.</summary>
    public int AlternativeCount { get; }

    /// <summary>One of those sets, the likeliest first.</summary>
    public ReadOnlySpan<int> Alternative(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)AlternativeCount, nameof(index));
        ReadOnlySpan<int> rest = _sets.Span;
        for (int skipped = 0; skipped <= index; skipped++)
        {
            rest = rest[(1 + rest[0])..];
        }

        return rest.Slice(1, rest[0]);
    }
}
