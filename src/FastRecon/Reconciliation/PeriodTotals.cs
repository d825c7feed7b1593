namespace FastRecon.Reconciliation;

/// <summary>What one stream carried in a period. NaN stands for no value.</summary>
public sealed record StreamTotal
{
    internal StreamTotal(string name) => Name = name;

    /// <summary>The stream.</summary>
    public string Name { get; }

    /// <summary>The total of its readings. Where one is missing, the reconciled value stands in.</summary>
    public double Measured { get; internal init; }

    /// <summary>The total of its reconciled values.</summary>
    public double Reconciled { get; internal init; }

    /// <summary>The standard deviation of that total, if the rows' errors are independent.</summary>
    public double Deviation { get; internal init; }

    /// <summary>The same if the errors last for the whole period, which is the most that it can be.</summary>
    public double LastingDeviation { get; internal init; }

    /// <summary>The share of the period that had a reconciled value. The totals leave out the rest.</summary>
    public double Coverage { get; internal init; }
}

/// <summary>What entered a node in a period, minus what left it and what its stock gained.</summary>
public sealed record NodeTotal
{
    internal NodeTotal(string name) => Name = name;

    /// <summary>The node.</summary>
    public string Name { get; }

    /// <summary>By the readings. Where there is none, the reconciled value stands in.</summary>
    public double Measured { get; internal init; }

    /// <summary>By the reconciled values. It is zero unless the node leaked, or filled in a transient.</summary>
    public double Reconciled { get; internal init; }

    /// <summary>The share of the period in which all its streams had values.</summary>
    public double Coverage { get; internal init; }
}

/// <summary>A period's books.</summary>
public sealed record PeriodTotals
{
    internal PeriodTotals()
    {
    }

    /// <summary>
    /// The time that the flows are per: each row then counts for the time since the row before. Null if each row is
    /// an amount.
    /// </summary>
    public TimeSpan? FlowsPer { get; internal init; }

    /// <summary>Each stream, in the plant's order.</summary>
    public IReadOnlyList<StreamTotal> Streams { get; internal init; } = [];

    /// <summary>Each node's imbalance.</summary>
    public IReadOnlyList<NodeTotal> Nodes { get; internal init; } = [];
}
