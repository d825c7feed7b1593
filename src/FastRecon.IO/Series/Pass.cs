namespace FastRecon.IO.Series;

/// <summary>What one trip through the data shares between its stages.</summary>
internal sealed class Pass(RunOptions run, Remarks remarks, int files)
{
    private readonly Dictionary<object, double> _shares = [];

    public RunOptions Run { get; } = run;

    public Remarks Remarks { get; } = remarks;

    public BadReadingTally Bad { get; } = new();

    /// <summary>A look at the start of the data, which counts nothing and tells nobody.</summary>
    public static Pass Preview(RunOptions run) => new(run.Quiet with { Threads = 1 }, new(), 1);

    public void Advance(object file, double share)
    {
        Run.Cancellation.ThrowIfCancellationRequested();
        _shares[file] = share;
        Run.Progress?.Report(_shares.Values.Sum() / files);
    }
}

/// <summary>
/// Rows that can be gone through any number of times. Whoever takes a block owns it, and releases it.
/// </summary>
internal interface IRowSeries
{
    TableSchema Schema { get; }

    IEnumerable<TableBlock> Read(Pass pass);
}
