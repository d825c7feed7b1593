using System.Runtime.CompilerServices;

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

    // A round of the merge takes about this many samples from all runs together, which stay in the second-level cache.
    private const int RoundSamples = 1 << 14, FewestFromRun = 64, WrittenAtOnce = 1 << 13;
    private readonly List<(long Position, long Count)> _runs = [];
    private SampleBuffer _buffer = new();
    private SampleCodec _codec;
    private ScratchFile? _spill;
    private byte[] _packed = [];
    private long _lastSpilledTicks;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Sample sample)
    {
        if (_buffer.Count == capacity)
        {
            Spill();
        }

        _buffer.Add(sample);
    }

    /// <summary>Ends the adding.</summary>
    public void Seal()
    {
        if (_spill is null)
        {
            _buffer.Sort();
            return;
        }

        Spill();
        _buffer = new();
    }

    /// <summary>The samples by time, in stretches that are each valid until the next.</summary>
    public IEnumerable<ReadOnlyMemory<Sample>> InOrder()
    {
        if (_spill is null)
        {
            yield return _buffer.Samples;
            yield break;
        }

        int share = Math.Min(capacity, Math.Max(2 * RoundSamples / (_runs.Count + 1), FewestFromRun));
        List<Run> runs = _runs.ConvertAll(run => new Run(_spill, run.Position, run.Count, share));
        SampleBuffer round = new();
        while (runs.Count > 1)
        {
            // No run has a sample before this one's horizon that is not at hand. An earlier run wins a tie.
            Run limiting = runs.MinBy(run => run.Horizon)!;
            long last = limiting.Horizon;
            round.Clear();
            foreach (Run run in runs)
            {
                round.Add(run.TakeUpTo(last).Span);
                last -= run == limiting ? 1 : 0;
            }

            round.Sort();
            yield return round.Samples;
            runs.RemoveAll(run => !run.Refill());
        }

        while (runs is [Run only] && only.Refill())
        {
            yield return only.TakeUpTo(long.MaxValue);
        }
    }

    public void Dispose() => _spill?.Dispose();

    private void Spill()
    {
        if (_spill is null)
        {
            _spill = new();
            _packed = new byte[WrittenAtOnce * SampleCodec.MostBytes];
        }

        _buffer.Sort();
        ReadOnlySpan<Sample> samples = _buffer.Samples.Span;

        // Data that come in order make a single run.
        if (_runs.Count == 0 || samples[0].Ticks < _lastSpilledTicks)
        {
            _runs.Add((_spill.Length, 0));
            _codec = default;
        }

        for (int first = 0; first < samples.Length; first += WrittenAtOnce)
        {
            int length = _codec.Pack(samples.Slice(first, Math.Min(WrittenAtOnce, samples.Length - first)), _packed);
            _spill.Append(_packed.AsSpan(0, length));
        }

        _runs[^1] = _runs[^1] with { Count = _runs[^1].Count + samples.Length };
        _lastSpilledTicks = samples[^1].Ticks;
        _buffer.Clear();
    }

    /// <summary>A cursor over one sorted stretch of the file.</summary>
    private sealed class Run
    {
        private readonly ScratchFile _file;
        private readonly Sample[] _window;
        private readonly byte[] _bytes;
        private SampleCodec _codec;
        private long _position, _unread;
        private int _taken, _count, _spareBytes;

        public Run(ScratchFile file, long position, long count, int window)
        {
            _file = file;
            _position = position;
            _unread = count;
            _window = new Sample[window];
            _bytes = new byte[2 * window * SampleCodec.MostBytes];
            Refill();
        }

        /// <summary>The time of the last sample at hand.</summary>
        public long Horizon => _window[_count - 1].Ticks;

        /// <summary>Replaces the samples that were taken. Returns false if none are left.</summary>
        public bool Refill()
        {
            // Topping up after every few samples would move the rest over and over.
            if (_count > 0 && 4 * _taken < _count)
            {
                return true;
            }

            _window.AsSpan(_taken.._count).CopyTo(_window);
            _count -= _taken;
            _taken = 0;
            int wanted = (int)Math.Min(_window.Length - _count, _unread);
            if (_spareBytes < wanted * SampleCodec.MostBytes)
            {
                _file.Read(_position, _bytes.AsSpan(0, (int)Math.Min(_bytes.Length, _file.Length - _position)));
                _spareBytes = _bytes.Length;
            }

            int used = _codec.Unpack(_bytes.AsSpan(^_spareBytes), _window.AsSpan(_count, wanted));
            _spareBytes -= used;
            _position += used;
            _unread -= wanted;
            _count += wanted;
            return _count > 0;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public ReadOnlyMemory<Sample> TakeUpTo(long ticks)
        {
            int first = _taken, end = Horizon <= ticks ? _count : first;
            while (end < _count && _window[end].Ticks <= ticks)
            {
                end++;
            }

            _taken = end;
            return _window.AsMemory(first..end);
        }
    }
}
