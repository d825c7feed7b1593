using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastRecon.IO.Series;

/// <summary>One reading of one tag.</summary>
internal readonly record struct Sample(long Ticks, double Value, int Tag, short Offset);

/// <summary>
/// Takes samples in any order and gives them back by time, in a fixed amount of memory: full buffers are sorted and
/// spilled to a temporary file, and merged on the way out. Samples of one time keep their order.
/// </summary>
internal sealed class SampleStore(int capacity = SampleStore.UsualCapacity) : IDisposable
{
    // 6 MB. A hundred million samples then make few enough runs to merge in one go.
    private const int UsualCapacity = 1 << 18;
    private const int DigitBits = 11, SmallestRead = 128, LargestRead = 1 << 13;
    private readonly List<(long First, long Count)> _runs = [];
    private Sample[] _buffer = new Sample[Math.Min(capacity, SmallestRead)], _spare = [];
    private ScratchFile? _spill;
    private long _spilled, _lastSpilledTicks;
    private int _count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Sample sample)
    {
        if (_count == _buffer.Length)
        {
            MakeRoom();
        }

        _buffer[_count++] = sample;
    }

    /// <summary>Ends the adding.</summary>
    public void Seal()
    {
        Sort();
        if (_spill is not null)
        {
            Spill();
            _buffer = [];
        }

        _spare = [];
    }

    /// <summary>The samples by time, in stretches that are each valid until the next.</summary>
    public IEnumerable<ReadOnlyMemory<Sample>> InOrder()
    {
        if (_spill is null)
        {
            yield return _buffer.AsMemory(0, _count);
            yield break;
        }

        int size = Math.Clamp(capacity / _runs.Count, SmallestRead, LargestRead);
        PriorityQueue<Run, (long Ticks, int Index)> heads = new();
        foreach ((int index, (long first, long count)) in _runs.Index())
        {
            Run run = new(_spill, index, first, count, size);
            heads.Enqueue(run, (run.Head, index));
        }

        while (heads.TryDequeue(out Run? run, out _))
        {
            // An earlier run wins a tie.
            long last = !heads.TryPeek(out _, out (long Ticks, int Index) next) ? long.MaxValue
                : next.Index > run.Index ? next.Ticks : next.Ticks - 1;
            yield return run.TakeUpTo(last);
            if (run.HasMore())
            {
                heads.Enqueue(run, (run.Head, run.Index));
            }
        }
    }

    public void Dispose() => _spill?.Dispose();

    /// <summary>One pass of a radix sort, which keeps the order of equal digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Distribute(ReadOnlySpan<Sample> from, Span<Sample> to, long least, int shift)
    {
        const int Mask = (1 << DigitBits) - 1;
        Span<int> starts = stackalloc int[Mask + 2];
        foreach (ref readonly Sample sample in from)
        {
            starts[1 + (int)(((sample.Ticks - least) >> shift) & Mask)]++;
        }

        for (int digit = 1; digit < starts.Length; digit++)
        {
            starts[digit] += starts[digit - 1];
        }

        foreach (ref readonly Sample sample in from)
        {
            to[starts[(int)(((sample.Ticks - least) >> shift) & Mask)]++] = sample;
        }
    }

    private void MakeRoom()
    {
        if (_count < capacity)
        {
            Array.Resize(ref _buffer, Math.Min(capacity, 8 * _count));
            return;
        }

        Sort();
        Spill();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sort()
    {
        long least = long.MaxValue, most = long.MinValue, differingBits = 0;
        bool isSorted = true;
        foreach (ref readonly Sample sample in _buffer.AsSpan(0, _count))
        {
            isSorted &= sample.Ticks >= most;
            least = Math.Min(least, sample.Ticks);
            most = Math.Max(most, sample.Ticks);
            differingBits |= sample.Ticks - _buffer[0].Ticks;
        }

        for (int shift = BitOperations.TrailingZeroCount(differingBits);
            !isSorted && shift < 64 && (most - least) >> shift > 0;
            shift += DigitBits)
        {
            _spare = _spare.Length == _buffer.Length ? _spare : new Sample[_buffer.Length];
            Distribute(_buffer.AsSpan(0, _count), _spare, least, shift);
            (_buffer, _spare) = (_spare, _buffer);
        }
    }

    private void Spill()
    {
        // Data that come in order make a single run.
        if (_runs.Count > 0 && _buffer[0].Ticks >= _lastSpilledTicks)
        {
            _runs[^1] = _runs[^1] with { Count = _runs[^1].Count + _count };
        }
        else
        {
            _runs.Add((_spilled, _count));
        }

        (_spill ??= new()).Append(MemoryMarshal.AsBytes(_buffer.AsSpan(0, _count)));
        _lastSpilledTicks = _buffer[_count - 1].Ticks;
        _spilled += _count;
        _count = 0;
    }

    /// <summary>A cursor over one sorted stretch of the file.</summary>
    private sealed class Run
    {
        private readonly ScratchFile _file;
        private readonly Sample[] _window;
        private readonly long _end;
        private ReadOnlyMemory<Sample> _rest;
        private long _next;

        public Run(ScratchFile file, int index, long first, long count, int window)
        {
            _file = file;
            _window = new Sample[window];
            _next = first;
            _end = first + count;
            Index = index;
            HasMore();
        }

        public int Index { get; }

        public long Head => _rest.Span[0].Ticks;

        public bool HasMore()
        {
            if (_rest.IsEmpty && _next < _end)
            {
                Memory<Sample> read = _window.AsMemory(0, (int)Math.Min(_window.Length, _end - _next));
                _file.Read(_next * Unsafe.SizeOf<Sample>(), MemoryMarshal.AsBytes(read.Span));
                _next += read.Length;
                _rest = read;
            }

            return !_rest.IsEmpty;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public ReadOnlyMemory<Sample> TakeUpTo(long ticks)
        {
            ReadOnlySpan<Sample> samples = _rest.Span;
            int count = samples[^1].Ticks <= ticks ? samples.Length : 1;
            while (count < samples.Length && samples[count].Ticks <= ticks)
            {
                count++;
            }

            ReadOnlyMemory<Sample> taken = _rest[..count];
            _rest = _rest[count..];
            return taken;
        }
    }
}
