namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Finds readings that have stopped changing, for far longer than that meter's own past makes likely.
/// </summary>
internal sealed class FrozenMeters(Plant plant, int[] checkedMeters)
{
    // A short run is common in rounded readings, and a meter must have moved before it can be said to stop.
    private const int LeastRepeats = 8, LeastChanges = 10;

    // The chance of the run if repeats were independent. Compression makes them cluster, hence the second test.
    private const double Unlikely = 1e-8, TimesTheLongest = 3;

    // A shut line reads the same for as long as it is shut.
    private const double ShutSigmas = 3;
    private readonly Meter[] _meters = [.. Enumerable.Repeat(new Meter { Last = double.NaN }, plant.Count)];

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
            ref Meter meter = ref _meters[j];
            if (readings[j] == meter.Last)
            {
                meter.Since = meter.Repeats++ == 0 ? row : meter.Since;
                HasLongRun |= meter.Repeats >= LeastRepeats;
            }
            else if (!double.IsNaN(readings[j]))
            {
                // A run that was a fault must not excuse the next.
                long usual = meter.Repeats == 0 || IsFrozen(j) ? 0 : meter.Repeats;
                meter.Longest = Math.Max(meter.Longest, usual);
                meter.EarlierRepeats += usual;
                meter.Changes++;
                meter.Repeats = 0;
                meter.Last = readings[j];
            }
        }

        return true;
    }

    /// <summary>The first row of a meter's repeats, if they are many.</summary>
    public long? StillSince(int meter) => _meters[meter].Repeats >= LeastRepeats ? _meters[meter].Since : null;

    public bool IsFrozen(int j)
    {
        ref Meter meter = ref _meters[j];
        return meter.Repeats >= LeastRepeats
            && meter.Changes >= LeastChanges
            && meter.Repeats > TimesTheLongest * meter.Longest
            && Math.Abs(meter.Last) > ShutSigmas * plant.AllVariables[j].SigmaAt(meter.Last)
            && Math.Pow(meter.ChanceOfRepeat, meter.Repeats) < Unlikely;
    }

    public void Transfer(StateCodec codec) => codec.Values<Meter>(_meters);

    private bool IsNews(ReadOnlySpan<double> readings)
    {
        foreach (int j in checkedMeters)
        {
            if (readings[j] != _meters[j].Last && !double.IsNaN(readings[j]))
            {
                return true;
            }
        }

        return false;
    }

    private struct Meter
    {
        public double Last;
        public long Repeats, Since, Changes, EarlierRepeats, Longest;

        public readonly double ChanceOfRepeat => (EarlierRepeats + 1.0) / (EarlierRepeats + Changes + 1);
    }
}
