namespace FastRecon.Statistics;

/// <summary>
/// The few cheapest of the sets offered to it, cheapest first, each once and with its members in ascending order.
/// </summary>
internal sealed class Ranking
{
    /// <summary>Sets whose statistics differ by less than this are within a likelihood ratio of ten.</summary>
    public const double Tie = 4.605170185988092;

    /// <summary>Exact twins differ by less than this share. Within it the first wins, at any vector width.</summary>
    public const double Rounding = 1e-9;

    public const int Capacity = 9;

    private readonly Entry[] _entries = [.. Enumerable.Range(0, Capacity + 1).Select(_ => new Entry())];

    public int Count { get; private set; }

    /// <summary>How much more than the cheapest a set may cost.</summary>
    public double Window { get; private set; }

    /// <summary>A set that costs this much or more would not be kept.</summary>
    public double Bar { get; private set; }

    public ReadOnlySpan<int> this[int rank] => _entries[rank].Members.AsSpan(0, _entries[rank].Size);

    public double Cost(int rank) => _entries[rank].Cost;

    /// <summary>Starts again, to keep the sets within <paramref name="window"/> of the cheapest.</summary>
    public void Clear(double window) => (Count, Bar, Window) = (0, double.PositiveInfinity, window);

    public void Offer(ReadOnlySpan<int> set, double cost)
    {
        if (!(cost < Bar))
        {
            return;
        }

        Entry entry = _entries[Count];
        entry.Set(set, cost);
        for (int rank = 0; rank < Count; rank++)
        {
            if (this[rank].SequenceEqual(this[Count]))
            {
                return;
            }
        }

        int place = Count;
        for (; place > 0 && entry.Precedes(_entries[place - 1]); place--)
        {
            _entries[place] = _entries[place - 1];
        }

        _entries[place] = entry;
        Count = Math.Min(Count + 1, Capacity);
        while (Cost(Count - 1) > Cost(0) + Window)
        {
            Count--;
        }

        Bar = Count == Capacity ? Cost(Count - 1) : Cost(0) + Window;
    }

    private sealed class Entry
    {
        public int[] Members { get; private set; } = new int[8];

        public int Size { get; private set; }

        public double Cost { get; private set; }

        public void Set(ReadOnlySpan<int> set, double cost)
        {
            Members = Members.Length < set.Length ? new int[2 * set.Length] : Members;
            set.CopyTo(Members);
            Members.AsSpan(0, set.Length).Sort();
            Size = set.Length;
            Cost = cost;
        }

        // Exact ties go by position, so that rounding, which differs between vector widths, does not choose.
        public bool Precedes(Entry other) => Math.Abs(Cost - other.Cost) > 1e-7 * (1 + Math.Abs(Cost))
            ? Cost < other.Cost
            : Members.AsSpan(0, Size).SequenceCompareTo(other.Members.AsSpan(0, other.Size)) < 0;
    }
}
