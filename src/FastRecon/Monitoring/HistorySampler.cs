using System.Globalization;

namespace FastRecon.Monitoring;

/// <summary>
/// Gathers a history of any length in bounded memory. When it is too long, stretches of consecutive rows are kept,
/// spread evenly over it.
/// </summary>
public sealed class HistorySampler
{
    private const int UsualCells = 1 << 25, LongestStretch = 1000, FewestStretches = 20;

    // Pages that are never written cost nothing, so the buffer grows in a few large steps and is hardly ever copied.
    private const int FirstCells = 1 << 15, Growth = 34;

    // Its multiples spread evenly at every length, and fall in step with no daily or weekly cycle.
    private const ulong GoldenRatio = 0x9E37_79B9_7F4A_7C15;
    private readonly int _tags, _mostRows, _length, _breakRows;
    private readonly PriorityQueue<int, ulong> _kept = new();

    // The stretch of the history that each slot of the buffers holds.
    private readonly List<long> _stretches = [0];
    private double[] _values = [];
    private DateTime[] _times = [];
    private int _slot, _filled, _rows = -1;
    private bool _hasTimes;

    /// <summary>Starts an empty history.</summary>
    /// <param name="tags">The number of columns.</param>
    /// <param name="mostRows">The most rows to keep. By default, as many as fit 256 MB.</param>
    /// <param name="longestLag">The longest lag of the model to come, which must not reach between stretches.</param>
    public HistorySampler(int tags, int? mostRows = null, int longestLag = 0)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(tags, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(mostRows ?? 1, 1, nameof(mostRows));
        ArgumentOutOfRangeException.ThrowIfNegative(longestLag);
        long cells = Math.Min(UsualCells, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (8 * sizeof(double)));
        _tags = tags;
        _mostRows = (int)Math.Min(mostRows ?? Math.Max(1, cells / (tags + 1)), Array.MaxLength / (2 * tags));
        _length = Math.Clamp(_mostRows / FewestStretches, 1, LongestStretch);
        _breakRows = Math.Max(1, longestLag);
    }

    /// <summary>The number of rows that were added.</summary>
    public long RowsSeen { get; private set; }

    /// <summary>
    /// The rows that are kept, in order. Without times, empty rows part the stretches. It ends the adding.
    /// </summary>
    public ReadOnlySpan<double> Values
    {
        get
        {
            Arrange();
            return _values.AsSpan(0, _rows * _tags);
        }
    }

    /// <summary>Their times, or nothing. It ends the adding.</summary>
    public ReadOnlySpan<DateTime> Times
    {
        get
        {
            Arrange();
            return _times.AsSpan(0, _hasTimes ? _rows : 0);
        }
    }

    /// <summary>A sentence on how the rows were chosen, or null when all are kept.</summary>
    public string? Note => RowsSeen <= _mostRows || _kept.Count * (long)_length == RowsSeen
        ? null
        : string.Create(
            CultureInfo.InvariantCulture,
            $"The model learned from a sample: {_kept.Count * _length:N0} of {RowsSeen:N0} rows, "
                + $"in {_kept.Count:N0} stretches of {_length:N0} spread evenly over the data");

    private int SlotRows => _length + _breakRows;

    /// <summary>Takes the next rows, row-major. Give their times with every call or with none.</summary>
    public void Add(ReadOnlySpan<double> rows, ReadOnlySpan<DateTime> times = default)
    {
        int count = Require.Rows(rows, _tags);
        Require.Length(times, (RowsSeen == 0 ? !times.IsEmpty : _hasTimes) ? count : 0);
        if (_rows >= 0)
        {
            throw new InvalidOperationException("The history was already read.");
        }

        _hasTimes |= !times.IsEmpty;
        for (int first = 0, taken; first < count; first += taken)
        {
            if (_filled == _length)
            {
                NextSlot();
            }

            Reserve();
            taken = Math.Min(count - first, _length - _filled);
            int at = (_slot * SlotRows) + _filled;
            rows.Slice(first * _tags, taken * _tags).CopyTo(_values.AsSpan(at * _tags));
            (_hasTimes ? times.Slice(first, taken) : []).CopyTo(_times.AsSpan(at));
            _filled += taken;
            RowsSeen += taken;
        }
    }

    private void NextSlot()
    {
        ulong rank = (ulong)_stretches[_slot] * GoldenRatio;
        if (_kept.Count * (long)_length < _mostRows)
        {
            _kept.Enqueue(_slot, rank);
            _slot = _stretches.Count;
            _stretches.Add(0);
        }
        else
        {
            _slot = _kept.EnqueueDequeue(_slot, rank);
        }

        _stretches[_slot] = RowsSeen / _length;
        _filled = 0;
    }

    private void Reserve()
    {
        long needed = (long)_stretches.Count * SlotRows;
        if (needed <= _times.Length)
        {
            return;
        }

        long most = Math.Min(((_mostRows / _length) + 2L) * SlotRows, Array.MaxLength / _tags);
        int rows = (int)Math.Max(needed, Math.Min(most, Math.Max((long)Growth * _times.Length, FirstCells / _tags)));
        _values = Grown(_values, checked(rows * _tags));
        _times = Grown(_times, rows);

        static T[] Grown<T>(T[] old, int length)
        {
            T[] grown = GC.AllocateUninitializedArray<T>(length);
            old.CopyTo(grown, 0);
            return grown;
        }
    }

    /// <summary>Sorts the slots in place, and closes the room between them where it is not needed.</summary>
    private void Arrange()
    {
        if (_rows >= 0)
        {
            return;
        }

        bool isSampled = RowsSeen > _mostRows;
        if (isSampled)
        {
            // The last stretch is never kept, so it sorts behind the others.
            int[] order = [.. Enumerable.Range(0, _stretches.Count).OrderBy(slot => _stretches[slot])];
            Permute(_values, SlotRows * _tags, [.. order]);
            Permute(_times, SlotRows, order);
        }

        int gap = isSampled && !_hasTimes ? _breakRows : 0;
        _rows = 0;
        for (int slot = 0; slot < _kept.Count + (isSampled || RowsSeen == 0 ? 0 : 1); slot++)
        {
            int count = slot < _kept.Count ? _length : _filled;
            Array.Copy(_values, slot * SlotRows * _tags, _values, _rows * _tags, count * _tags);
            Array.Copy(_times, slot * SlotRows, _times, _rows, count);
            _values.AsSpan((_rows + count) * _tags, gap * _tags).Fill(double.NaN);
            _rows += count + gap;
        }
    }

    /// <summary>Moves the slot <c>sources[i]</c> to the place i, one cycle at a time.</summary>
    private static void Permute<T>(T[] cells, int width, int[] sources)
    {
        T[] spare = new T[width];
        for (int start = 0; start < sources.Length; start++)
        {
            Array.Copy(cells, start * width, spare, 0, width);
            int place = start;
            while (sources[place] != start)
            {
                int source = sources[place];
                Array.Copy(cells, source * width, cells, place * width, width);
                sources[place] = place;
                place = source;
            }

            Array.Copy(spare, 0, cells, place * width, width);
            sources[place] = place;
        }
    }
}
