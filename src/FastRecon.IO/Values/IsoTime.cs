using System.Runtime.CompilerServices;

namespace FastRecon.IO.Values;

/// <summary>The quick way to read the commonest time, <c>2026-03-14 12:45:00.250Z</c>.</summary>
internal static class IsoTime
{
    private const int WholeSeconds = 19;

    /// <summary>False means only that the text needs a closer look.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> text, out Stamp stamp)
    {
        stamp = default;
        if (text is not [_, _, _, _, '-', _, _, '-', _, _, 'T' or ' ', _, _, ':', _, _, ':', _, _, ..])
        {
            return false;
        }

        uint year = (100 * Pair(text, 0)) + Pair(text, 2), month = Pair(text, 5), day = Pair(text, 8);
        uint hour = Pair(text, 11), minute = Pair(text, 14), second = Pair(text, 17);
        if (year is < 1600 or > 2999 || month - 1 > 11 || hour > 23 || minute > 59 || second > 59
            || day - 1 >= DateTime.DaysInMonth((int)year, (int)month))
        {
            return false;
        }

        long ticks = new DateTime((int)year, (int)month, (int)day, (int)hour, (int)minute, (int)second).Ticks;
        text = text[WholeSeconds..];
        ticks += text is ['.', ..] ? ClockText.TakeFraction(ref text) : 0;
        stamp = new(ticks, text.IsEmpty ? Stamp.NoOffset : (short)0);
        return text is "" or "Z" or "+00:00" or "+00";
    }

    /// <summary>Two digits, or a number too large for any field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Pair(ReadOnlySpan<char> text, int at)
    {
        uint tens = (uint)(text[at] - '0'), ones = (uint)(text[at + 1] - '0');
        return tens > 9 || ones > 9 ? ushort.MaxValue : (10 * tens) + ones;
    }
}
