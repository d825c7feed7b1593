using System.Buffers;
using System.Collections;

namespace FastRecon;

/// <summary>
/// The findings for a batch of rows. Pass the same instance to every call: it grows to the largest batch and then
/// allocates nothing. It serves one call at a time.
/// </summary>
public sealed class Findings : IReadOnlyList<Finding>
{
    private const int NoSuspects = -1;
    private Entry[] _entries = [];
    private Arena[] _arenas = [];
    private int _chunkRows = 1, _lead;

    /// <summary>The number of rows in the last batch.</summary>
    public int Count { get; private set; }

    /// <summary>The finding for one row of the last batch.</summary>
    public Finding this[int row]
    {
        get
        {
            Entry entry = _entries.AsSpan(0, Count)[row];
            if (entry.Offset == NoSuspects)
            {
                return new(entry.Status, entry.Score, default, default, 0);
            }

            Arena arena = _arenas[(row + _lead) / _chunkRows];
            ReadOnlyMemory<int> record = arena.Sets.WrittenMemory[entry.Offset..];
            ReadOnlySpan<int> head = record.Span;
            return new(
                entry.Status,
                entry.Score,
                record[1..],
                arena.Biases.WrittenMemory.Slice(head[0], head[1]),
                entry.Alternatives);
        }
    }

    /// <inheritdoc/>
    public IEnumerator<Finding> GetEnumerator()
    {
        for (int row = 0; row < Count; row++)
        {
            yield return this[row];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>
    /// Prepares for a batch and counts its chunks. One thread writes each, and the first is <paramref name="lead"/>
    /// rows short.
    /// </summary>
    internal int Reset(int rows, int chunkRows, int lead = 0)
    {
        int chunks = (lead + rows + chunkRows - 1) / chunkRows;
        if (_entries.Length < rows)
        {
            _entries = new Entry[rows];
        }

        if (_arenas.Length < chunks)
        {
            _arenas = [.. _arenas, .. Enumerable.Range(0, chunks - _arenas.Length).Select(_ => new Arena())];
        }

        foreach (Arena arena in _arenas.AsSpan(0, chunks))
        {
            arena.Sets.ResetWrittenCount();
            arena.Biases.ResetWrittenCount();
        }

        Count = rows;
        _chunkRows = chunkRows;
        _lead = lead;
        return chunks;
    }

    internal void Set(int row, RowStatus status, double score) => _entries[row] = new(score, NoSuspects, 0, status);

    internal void Set(int row, RowStatus status, double score, ReadOnlySpan<int> suspects, ReadOnlySpan<double> biases)
    {
        Arena arena = _arenas[(row + _lead) / _chunkRows];
        _entries[row] = new(score, arena.Sets.WrittenCount, 0, status);
        arena.Sets.Write([arena.Biases.WrittenCount, suspects.Length]);
        arena.Sets.Write(suspects);
        arena.Biases.Write(biases);
    }

    /// <summary>Adds to the row whose suspects were the last to be set in its chunk.</summary>
    internal void AddAlternative(int row, ReadOnlySpan<int> set)
    {
        Arena arena = _arenas[(row + _lead) / _chunkRows];
        arena.Sets.Write([set.Length]);
        arena.Sets.Write(set);
        _entries[row].Alternatives++;
    }

    private record struct Entry(double Score, int Offset, short Alternatives, RowStatus Status);

    private sealed class Arena
    {
        public ArrayBufferWriter<int> Sets { get; } = new();

        public ArrayBufferWriter<double> Biases { get; } = new();
    }
}
