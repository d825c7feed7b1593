using FastRecon.IO;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>Hands each reference value to the validator once it is known, and no sooner.</summary>
/// <param name="name">What the summary calls the reference.</param>
/// <param name="column">Its position among the data's tags, or null when its values were all scheduled beforehand.</param>
/// <param name="delay">How long after its time a value is known.</param>
internal sealed class ReferenceFeed(string name, int? column, TimeSpan delay)
{
    // Of two values with one time, the later in the file comes last, and so stands.
    private readonly PriorityQueue<double, (long Known, long Order)> _pending = new();
    private long _scheduled;

    public string Name => name;

    /// <summary>The number of values handed over.</summary>
    public long Count { get; private set; }

    /// <summary>The number of those outside the absolute limits.</summary>
    public long BeyondLimits { get; private set; }

    public string FirstBeyondLimits { get; private set; } = "";

    public void Schedule(double value, DateTime time)
    {
        if (double.IsFinite(value))
        {
            _pending.Enqueue(value, (time.Ticks + delay.Ticks, _scheduled++));
        }
    }

    /// <summary>Brings the validator up to a row, and returns the row's time.</summary>
    public DateTime? Advance(FuzzyValidator validator, TableBlock block, int row)
    {
        DateTime? time = block.Times.IsEmpty ? null : block.Times[row];
        DateTime now = time.GetValueOrDefault();
        Schedule(column is int position ? block.Row(row)[position] : double.NaN, now);
        while (_pending.TryPeek(out _, out (long Known, long) next) && next.Known <= now.Ticks)
        {
            double value = _pending.Dequeue();
            validator.PushReference(value, time is null ? null : new DateTime(next.Known));
            Count++;
            if ((value < validator.Limits.Low || value > validator.Limits.High) && BeyondLimits++ == 0)
            {
                FirstBeyondLimits = $"{value:G6} at {block.NameOf(row)}";
            }
        }

        return time;
    }
}
