namespace FastRecon.Monitoring.Tracking;

/// <summary>How much of a run a unit spent outside what its model has seen.</summary>
internal record struct Familiarity(long Rows, double UnfamiliarRows)
{
    public readonly double UnfamiliarShare => UnfamiliarRows / Rows;

    public void Add(bool isUnfamiliar)
    {
        Rows++;
        UnfamiliarRows += isUnfamiliar ? 1 : 0;
    }

    /// <summary>The same share, of no more than so many rows.</summary>
    public readonly Familiarity Within(long rows) => Rows > rows ? new(rows, rows * UnfamiliarShare) : this;
}
