using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastRecon.IO.Series;

/// <summary>
/// Packs a run of samples for a temporary file. A time is left out where it is the expected one: that of the sample
/// before, or one more step once the tags start over. Regular data then take 10 bytes a sample.
/// </summary>
internal struct SampleCodec
{
    public const int MostBytes = UsualBytes + sizeof(long) + sizeof(short);

    // No tag's number reaches this bit.
    private const int HasTime = 1 << 15, UsualBytes = sizeof(ushort) + sizeof(double);
    private long _ticks, _step;
    private int _tag;
    private short _offset;

    /// <summary>Returns the number of bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Pack(ReadOnlySpan<Sample> samples, Span<byte> bytes)
    {
        SampleCodec state = this;
        int at = 0;
        foreach (ref readonly Sample sample in samples)
        {
            Span<byte> room = bytes.Slice(at, MostBytes);
            bool isExpected = sample.Ticks == state.Expected(sample.Tag) && sample.Offset == state._offset;
            MemoryMarshal.Write(room, (ushort)(isExpected ? sample.Tag : sample.Tag | HasTime));
            MemoryMarshal.Write(room[sizeof(ushort)..], sample.Value);
            at += UsualBytes;
            if (!isExpected)
            {
                MemoryMarshal.Write(room[UsualBytes..], sample.Ticks);
                MemoryMarshal.Write(room[(UsualBytes + sizeof(long))..], sample.Offset);
                state.Learn(sample.Ticks, sample.Offset);
                at += MostBytes - UsualBytes;
            }

            state._ticks = sample.Ticks;
            state._tag = sample.Tag;
        }

        this = state;
        return at;
    }

    /// <summary>
    /// Fills the samples from bytes that have room for the most they could take, and returns those used.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Unpack(ReadOnlySpan<byte> bytes, Span<Sample> samples)
    {
        SampleCodec state = this;
        int at = 0;
        foreach (ref Sample sample in samples)
        {
            ReadOnlySpan<byte> packed = bytes.Slice(at, MostBytes);
            int code = MemoryMarshal.Read<ushort>(packed), tag = code & ~HasTime;
            long ticks = state.Expected(tag);
            at += UsualBytes;
            if (code >= HasTime)
            {
                ticks = MemoryMarshal.Read<long>(packed[UsualBytes..]);
                state.Learn(ticks, MemoryMarshal.Read<short>(packed[(UsualBytes + sizeof(long))..]));
                at += MostBytes - UsualBytes;
            }

            state._ticks = ticks;
            state._tag = tag;
            sample = new(ticks, MemoryMarshal.Read<double>(packed[sizeof(ushort)..]), tag, state._offset);
        }

        this = state;
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly long Expected(int tag) => tag > _tag ? _ticks : _ticks + _step;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(long ticks, short offset)
    {
        _step = ticks == _ticks ? _step : ticks - _ticks;
        _offset = offset;
    }
}
