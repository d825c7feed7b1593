using System.Runtime.CompilerServices;

namespace FastRecon;

/// <summary>What is wrong with a sensor, which tells what to do about it.</summary>
public enum FaultKind : byte
{
    /// <summary>No sensor is to blame: the event is an upset, or its rows could not be judged.</summary>
    None = 0,

    /// <summary>It reads off by a steady amount.</summary>
    Bias = 1,

    /// <summary>Its error grows.</summary>
    Drift = 2,

    /// <summary>Its reading has stopped moving.</summary>
    Stuck = 3,

    /// <summary>It is right on average, and erratic.</summary>
    Noise = 4,

    /// <summary>It was off for a few rows.</summary>
    Spike = 5,

    /// <summary>The meters are sound, and a node loses flow.</summary>
    Leak = 6,
}

/// <summary>One problem, from its start to its end.</summary>
public readonly record struct SensorEvent
{
    internal const int MostAlternatives = 4;

    /// <summary>The status of its rows.</summary>
    public RowStatus Status { get; internal init; }

    /// <summary>What is wrong.</summary>
    public FaultKind Kind { get; internal init; }

    /// <summary>A position in <see cref="RowStream.Suspects"/>, or -1 when nothing is blamed.</summary>
    public int Suspect { get; internal init; }

    /// <summary>A position in <see cref="RowStream.Units"/>, or -1 when it belongs to no one unit.</summary>
    public int Unit { get; internal init; }

    /// <summary>
    /// Its first row, counted from 0 at the start of the stream. A slow fault began before it was named.
    /// </summary>
    public long FirstRow { get; internal init; }

    /// <summary>Its last row so far.</summary>
    public long LastRow { get; internal init; }

    /// <summary>The time of its first row, or the default value when the rows have no times.</summary>
    public DateTime Start { get; internal init; }

    /// <summary>The time of its last row.</summary>
    public DateTime End { get; internal init; }

    /// <summary>
    /// Reading minus validated value, in the sensor's units: the mean of a bias or of a stuck reading, the latest value
    /// of a drift, the largest of a spike. For noise it is the standard deviation, and for a leak the flow lost.
    /// </summary>
    public double Size { get; internal init; }

    /// <summary>The highest score of its rows.</summary>
    public double PeakScore { get; internal init; }

    /// <summary>Whether it was still going on at the last row.</summary>
    public bool IsOpen { get; internal init; }

    /// <summary>The number of rows from the first to the last.</summary>
    public long Rows => LastRow - FirstRow + 1;

    /// <summary>How many other suspects explain it about as well.</summary>
    public int AlternativeCount => Rivals.Count;

    internal Rivals Rivals { get; init; }

    /// <summary>One of those suspects, the likeliest first.</summary>
    public int Alternative(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)AlternativeCount, nameof(index));
        return Rivals[index];
    }
}

/// <summary>A few suspects held by value, so that an event costs no allocation.</summary>
internal struct Rivals : IEquatable<Rivals>
{
    private Slots _slots;

    public int Count { get; private set; }

    public readonly int this[int index] => _slots[index];

    /// <summary>Adds a suspect, unless it is there already or there is no room.</summary>
    public void Add(int suspect)
    {
        if (Count < SensorEvent.MostAlternatives && !_slots[..Count].Contains(suspect))
        {
            _slots[Count++] = suspect;
        }
    }

    public readonly bool Equals(Rivals other) => _slots[..Count].SequenceEqual(other._slots[..other.Count]);

    public override readonly bool Equals(object? other) => other is Rivals rivals && Equals(rivals);

    public override readonly int GetHashCode() => HashCode.Combine(Count, _slots[0]);

    [InlineArray(SensorEvent.MostAlternatives)]
    private struct Slots
    {
        private int _first;
    }
}
