namespace FastRecon.Statistics;

/// <summary>Tells when a reading has stopped changing, for far longer than its own past makes likely.</summary>
internal struct Repeats()
{
    /// <summary>A shorter run is common in rounded readings.</summary>
    public const int LongRun = 8;

    // A sensor must have moved before it can be said to stop.
    private const int LeastChanges = 10;

    // The chance of the run if repeats were independent. Compression makes them cluster, hence the second test.
    private const double Unlikely = 1e-8, TimesTheLongest = 3;
    private long _changes, _earlier, _longest;

    public double Last { get; private set; } = double.NaN;

    /// <summary>How often the last reading has come again.</summary>
    public long Count { get; private set; }

    /// <summary>The row in which it first did.</summary>
    public long Since { get; private set; }

    public readonly bool AreUnlikely => Count >= LongRun
        && _changes >= LeastChanges
        && Count > TimesTheLongest * _longest
        && Math.Pow((_earlier + 1.0) / (_earlier + _changes + 1), Count) < Unlikely;

    /// <param name="row">The row.</param>
    /// <param name="reading">Its reading. A missing one neither ends a run nor lengthens it.</param>
    /// <param name="wasFault">Whether the run so far is a fault, which must not excuse the next.</param>
    public void Add(long row, double reading, bool wasFault)
    {
        if (reading == Last)
        {
            Since = Count++ == 0 ? row : Since;
        }
        else if (!double.IsNaN(reading))
        {
            long usual = wasFault ? 0 : Count;
            _longest = Math.Max(_longest, usual);
            _earlier += usual;
            _changes++;
            Count = 0;
            Last = reading;
        }
    }
}
