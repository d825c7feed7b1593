using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;

namespace FastRecon.IO.Values;

/// <summary>
/// Reads ISO times from one piece of text. Most differ from the one before only in their time of day.
/// </summary>
internal struct RecentTime
{
    // As in "2026-03-14T" and "12:45:00", and then at most a fraction and an offset.
    private const int DateLength = 11, ClockEnd = 19, Longest = 40;
    private int _start, _length;
    private Stamp _midnight;

    /// <summary>Gives what <see cref="IsoTime"/> would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(ReadOnlySpan<byte> piece, int start, int length, out Stamp stamp)
    {
        stamp = default;
        ReadOnlySpan<byte> text = piece.Slice(start, length), before = piece.Slice(_start, _length);
        if (length is < ClockEnd or > Longest || !TryReadClock(text[DateLength..], out long clock))
        {
            return false;
        }

        bool isSameDay = length == _length && text[..DateLength].SequenceEqual(before[..DateLength])
            && (length == ClockEnd || text[ClockEnd..].SequenceEqual(before[ClockEnd..]));
        if (!isSameDay && !TryRemember(text, start, clock))
        {
            return false;
        }

        stamp = _midnight with { Ticks = _midnight.Ticks + clock };
        return true;
    }

    /// <summary>Takes the eight characters as the bytes of one integer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryReadClock(ReadOnlySpan<byte> text, out long ticks)
    {
        ulong digits = BinaryPrimitives.ReadUInt64LittleEndian(text) ^ 0x3030_3A30_303A_3030;
        ulong pairs = (10 * digits) + (digits >> 8);
        long hour = (byte)pairs, minute = (byte)(pairs >> 24), second = (byte)(pairs >> 48);
        ticks = ((((hour * 60) + minute) * 60) + second) * TimeSpan.TicksPerSecond;

        // Adding these sets the top bit of a digit above 9, of tens above 5, and of anything but a colon between them.
        return (((digits + 0x767A_7F76_7A7F_7676) | digits) & 0x8080_8080_8080_8080) == 0 && hour < 24;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryRemember(ReadOnlySpan<byte> text, int start, long clock)
    {
        Span<char> letters = stackalloc char[Longest];
        Ascii.ToUtf16(text, letters, out int length);
        if (!IsoTime.TryParse(letters[..length], out Stamp stamp))
        {
            return false;
        }

        _start = start;
        _length = length;
        _midnight = stamp with { Ticks = stamp.Ticks - clock };
        return true;
    }
}
