using System.Runtime.InteropServices;

namespace FastRecon;

/// <summary>
/// What one call of a <see cref="RowStream"/> gives. Pass the same instance to every call: it grows to the largest
/// batch and then allocates nothing. Its contents are valid until the next call.
/// </summary>
public sealed class StreamResults
{
    private const int UsualEvents = 64;
    private readonly List<SensorEvent> _events = new(UsualEvents);
    private double[] _values = [];
    private int _columns;

    /// <summary>
    /// The number of rows that came out. It is the number that went in, unless the method looks ahead.
    /// </summary>
    public int Count => Findings.Count;

    /// <summary>The first of those rows, counted from 0 at the start of the stream.</summary>
    public long FirstRow { get; private set; }

    /// <summary>A finding for each row.</summary>
    public Findings Findings { get; } = new();

    /// <summary>The <see cref="RowStream.Columns"/> of each row, row-major, with NaN for no value.</summary>
    public ReadOnlySpan<double> Values => Cells;

    /// <summary>The events that ended during the call, in the order of their ending.</summary>
    public ReadOnlySpan<SensorEvent> Events => CollectionsMarshal.AsSpan(_events);

    internal Span<double> Cells => _values.AsSpan(0, Count * _columns);

    /// <summary>Empties the results at the start of a call.</summary>
    internal void Begin(long firstRow, int columns)
    {
        FirstRow = firstRow;
        _columns = columns;
        _events.Clear();
        Findings.Reset(rows: 0, chunkRows: 1);
    }

    /// <summary>Makes room for so many rows, whose findings one thread then sets in order.</summary>
    internal void Reserve(int rows)
    {
        Findings.Reset(rows, chunkRows: Math.Max(1, rows));
        if (_values.Length < rows * _columns)
        {
            _values = GC.AllocateUninitializedArray<double>(rows * _columns);
        }
    }

    internal void Add(in SensorEvent ended) => _events.Add(ended);
}
