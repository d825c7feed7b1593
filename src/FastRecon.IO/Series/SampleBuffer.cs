using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastRecon.IO.Series;

/// <summary>Samples in memory, which it can sort by time. Samples of one time keep their order.</summary>
internal sealed class SampleBuffer
{
    private const int DigitBits = 12, FirstSize = 128;
    private Sample[] _samples = [], _spare = [];

    public int Count { get; private set; }

    public ReadOnlyMemory<Sample> Samples => _samples.AsMemory(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Sample sample)
    {
        if (Count == _samples.Length)
        {
            Reserve(Count + 1);
        }

        _samples[Count++] = sample;
    }

    public void Add(ReadOnlySpan<Sample> samples)
    {
        Reserve(Count + samples.Length);
        samples.CopyTo(_samples.AsSpan(Count));
        Count += samples.Length;
    }

    public void Clear() => Count = 0;

    /// <summary>
    /// A radix sort. Many tags at a few times are told apart by the leading digit alone, so that goes first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort()
    {
        if (IsSorted())
        {
            return;
        }

        long least = long.MaxValue, most = long.MinValue, differingBits = 0, first = _samples[0].Ticks;
        foreach (ref readonly Sample sample in Samples.Span)
        {
            least = Math.Min(least, sample.Ticks);
            most = Math.Max(most, sample.Ticks);
            differingBits |= sample.Ticks - first;
        }

        int bits = 64 - BitOperations.LeadingZeroCount((ulong)(most - least));
        Distribute(least, Math.Max(0, bits - DigitBits));
        int lowest = IsSorted() ? bits : BitOperations.TrailingZeroCount(differingBits);
        for (int shift = lowest; shift < bits; shift += DigitBits)
        {
            Distribute(least, shift);
        }
    }

    private void Reserve(int count)
    {
        if (count > _samples.Length)
        {
            Array.Resize(ref _samples, Math.Max(FirstSize, (int)BitOperations.RoundUpToPowerOf2((uint)count)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsSorted()
    {
        ReadOnlySpan<Sample> samples = Samples.Span;
        int next = 1;
        while (next < samples.Length && samples[next - 1].Ticks <= samples[next].Ticks)
        {
            next++;
        }

        return next >= samples.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Distribute(long least, int shift)
    {
        const int Mask = (1 << DigitBits) - 1;
        Sample[] sorted = _spare.Length == _samples.Length ? _spare : new Sample[_samples.Length];
        Span<int> starts = stackalloc int[Mask + 2];
        foreach (ref readonly Sample sample in Samples.Span)
        {
            starts[1 + (int)(((sample.Ticks - least) >> shift) & Mask)]++;
        }

        for (int digit = 1; digit < starts.Length; digit++)
        {
            starts[digit] += starts[digit - 1];
        }

        foreach (ref readonly Sample sample in Samples.Span)
        {
            sorted[starts[(int)(((sample.Ticks - least) >> shift) & Mask)]++] = sample;
        }

        _spare = _samples;
        _samples = sorted;
    }
}
