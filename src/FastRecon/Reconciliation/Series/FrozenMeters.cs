using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Series;

/// <summary>Finds the meters whose readings have stopped changing.</summary>
internal sealed class FrozenMeters(Plant plant, int[] checkedMeters)
{
    private readonly Repeats[] _repeats = [.. Enumerable.Repeat(new Repeats(), plant.Count)];

    /// <summary>Whether the last row could have frozen any meter.</summary>
    public bool HasLongRun { get; private set; }

    /// <summary>Takes a row. False if it only repeats the one before, which is no news about any meter.</summary>
    public bool Add(long row, ReadOnlySpan<double> readings)
    {
        HasLongRun = false;
        if (!IsNews(readings))
        {
            return false;
        }

        foreach (int j in checkedMeters)
        {
            _repeats[j].Add(row, readings[j], wasFault: IsFrozen(j));
            HasLongRun |= _repeats[j].Count >= Repeats.LongRun;
        }

        return true;
    }

    /// <summary>The first row of a meter's repeats, if they are many.</summary>
    public long? StillSince(int meter) => _repeats[meter].Count >= Repeats.LongRun ? _repeats[meter].Since : null;

    /// <summary>A shut line reads the same for as long as it is shut, and is not frozen.</summary>
    public bool IsFrozen(int meter) =>
        _repeats[meter].AreUnlikely && !ShutLine.IsNearZero(plant.AllVariables[meter], _repeats[meter].Last);

    public void Transfer(StateCodec codec) => codec.Values<Repeats>(_repeats);

    private bool IsNews(ReadOnlySpan<double> readings)
    {
        foreach (int j in checkedMeters)
        {
            if (readings[j] != _repeats[j].Last && !double.IsNaN(readings[j]))
            {
                return true;
            }
        }

        return false;
    }
}
