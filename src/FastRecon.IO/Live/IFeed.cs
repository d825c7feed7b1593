using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>Cells that keep coming.</summary>
internal interface IFeed : IDisposable
{
    string Name { get; }

    /// <summary>
    /// Each delivery holds all that lies after a given time, in any order, and may repeat earlier rows.
    /// </summary>
    bool IsQueried { get; }

    /// <summary>Ever longer starts of the data, to work out their layout from. Each is valid until the next.</summary>
    IEnumerable<Opening> Openings(TableOptions options);

    /// <summary>The rows from the start, as they come, until they end or the run is stopped.</summary>
    /// <param name="plan">What was worked out from the last opening.</param>
    /// <param name="last">Gives the time of the last row that was handed on.</param>
    IEnumerable<Delivery> Deliveries(FilePlan plan, Func<Stamp?> last);
}

/// <param name="Open">Gives the cells.</param>
/// <param name="IsFinal">There will be no longer one.</param>
internal sealed record Opening(Func<Remarks, CellSource> Open, bool IsFinal);

/// <param name="Chunks">The rows that came.</param>
/// <param name="StartsAgain">From here on, rows that were already seen are to be expected.</param>
internal sealed record Delivery(IEnumerable<CellRows> Chunks, bool StartsAgain);

/// <summary>How a live run is stopped, and whom it tells of trouble as it happens.</summary>
/// <param name="Warn">Takes a sentence for a person.</param>
/// <param name="Stop">Ends the rows as the end of a file would.</param>
internal sealed record Following(Action<string> Warn, CancellationToken Stop)
{
    /// <summary>Tags of long data that get a column even if they are not among the first rows.</summary>
    public IReadOnlyList<string> ExpectedTags { get; init; } = [];

    /// <summary>Returns false, and at once, if the run is stopped.</summary>
    public bool Wait(TimeSpan time) => !Stop.WaitHandle.WaitOne(time);
}
