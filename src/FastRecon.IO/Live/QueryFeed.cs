using System.Data.Common;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>
/// A query that is run again and again for the rows after the last. A result counts whole or not at all.
/// </summary>
/// <param name="name">What messages call the database.</param>
/// <param name="query">
/// Runs it from a time, or from the start. It fails with a <see cref="DbException"/> inside.
/// </param>
/// <param name="pause">The time between runs.</param>
/// <param name="following">The run.</param>
internal sealed class QueryFeed(string name, Func<Stamp?, QuerySource> query, TimeSpan pause, Following following)
    : IFeed
{
    private static readonly TimeSpan LongestBackOff = TimeSpan.FromMinutes(1);
    private QuerySource? _result;

    public string Name => name;

    public bool IsQueried => true;

    public IEnumerable<Opening> Openings(TableOptions options)
    {
        // A login or a query that never worked will not mend itself, so the first run is not retried.
        _result = query(null);
        do
        {
            yield return new(_result.ToCells, IsFinal: false);
        }
        while (TryAgain(null));
    }

    public IEnumerable<Delivery> Deliveries(FilePlan plan, Func<Stamp?> last)
    {
        do
        {
            string[] names = _result!.Rows().Select(row => row.ToStrings()).First();
            yield return names.SequenceEqual(plan.Outline.Header!.Cells)
                ? new(_result.Chunks().Skip(1), StartsAgain: true)
                : throw _result.Error("the query now gives other columns. Start again to read them.");
        }
        while (TryAgain(last()));
    }

    public void Dispose() => _result?.Dispose();

    /// <summary>Returns false if the run was stopped before there was a new result.</summary>
    private bool TryAgain(Stamp? from)
    {
        for (TimeSpan wait = pause; following.Wait(wait);)
        {
            try
            {
                QuerySource next = query(from);
                _result!.Dispose();
                _result = next;
                return true;
            }
            catch (InputException error) when (error.InnerException is DbException)
            {
                wait = TimeSpan.FromTicks(Math.Min(2 * wait.Ticks, Math.Max(pause.Ticks, LongestBackOff.Ticks)));
                following.Warn($"{error.Message} Trying again in {Wording.Duration(wait)}.");
            }
            catch (OperationCanceledException) when (following.Stop.IsCancellationRequested)
            {
                break;
            }
        }

        return false;
    }
}
