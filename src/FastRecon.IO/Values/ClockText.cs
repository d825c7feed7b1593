namespace FastRecon.IO.Values;

/// <summary>Reads a time of day, with its AM or PM and its offset from UTC.</summary>
internal static class ClockText
{
    // Names such as IST and CST mean different offsets in different countries, so they are not here.
    private static readonly (string Name, short Minutes)[] Zones =
    [
        ("Z", 0), ("UTC", 0), ("GMT", 0), ("CET", 60), ("CEST", 120), ("MEZ", 60), ("MESZ", 120), ("EET", 120), ("EEST", 180), ("JST", 540),
        ("EST", -300), ("EDT", -240), ("MST", -420), ("MDT", -360), ("PST", -480), ("PDT", -420),
    ];

    /// <summary>Only after a date are 12.45 and 124500 times: alone they are numbers.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, bool followsDate, out Stamp clock)
    {
        clock = default;
        int digits = TakeDigits(ref text, 6, out int hour), minute = 0, second = 0;
        long fraction = 0;
        if (followsDate && digits is 4 or 6)
        {
            int packed = digits == 4 ? hour * 100 : hour;
            (hour, minute, second) = (packed / 10_000, packed / 100 % 100, packed % 100);
            fraction = digits == 6 ? TakeFraction(ref text) : 0;
        }
        else if (digits is 1 or 2 && text is [':' or '.', ..])
        {
            char separator = text[0];
            bool hasMinutes = TryTakePair(ref text, separator, out minute), hasSeconds = TryTakePair(ref text, separator, out second);
            if (!hasMinutes || (separator == '.' && !hasSeconds && !followsDate))
            {
                return false;
            }

            fraction = hasSeconds ? TakeFraction(ref text) : 0;
        }
        else
        {
            return false;
        }

        if (!TryTakeHalfDay(ref text, ref hour) || !TryReadOffset(text, out short offset) || minute > 59 || second > 59)
        {
            return false;
        }

        long ticks = (((hour * 3600L) + (minute * 60) + second) * TimeSpan.TicksPerSecond) + fraction;
        clock = new(offset == Stamp.NoOffset ? ticks : ticks - (offset * TimeSpan.TicksPerMinute), offset);
        return ticks <= TimeSpan.TicksPerDay;
    }

    /// <summary>Returns how many digits it took.</summary>
    public static int TakeDigits(ref ReadOnlySpan<char> text, int most, out int value)
    {
        int count = value = 0;
        for (; count < text.Length && count < most && char.IsAsciiDigit(text[count]); count++)
        {
            value = (value * 10) + (text[count] - '0');
        }

        text = text[count..];
        return count;
    }

    private static bool TryTakePair(ref ReadOnlySpan<char> text, char separator, out int value)
    {
        value = 0;
        if (text.Length < 2 || text[0] != separator || !char.IsAsciiDigit(text[1]))
        {
            return false;
        }

        text = text[1..];
        return TakeDigits(ref text, 2, out value) == 2 || separator == ':';
    }

    private static long TakeFraction(ref ReadOnlySpan<char> text)
    {
        if (text is not ['.' or ',' or ':', >= '0' and <= '9', ..])
        {
            return 0;
        }

        text = text[1..];
        int digits = TakeDigits(ref text, 7, out int ticks);
        TakeDigits(ref text, 5, out _);
        return ticks * (long)Math.Pow(10, 7 - digits);
    }

    private static bool TryTakeHalfDay(ref ReadOnlySpan<char> text, ref int hour)
    {
        text = text.TrimStart();
        int length = text is ['A' or 'a' or 'P' or 'p', 'M' or 'm', ..] ? 2 : text is ['A' or 'a' or 'P' or 'p', '.', 'M' or 'm', '.', ..] ? 4 : 0;
        if (length == 0 || hour > 12)
        {
            return length == 0;
        }

        hour = (hour % 12) + (text[0] is 'P' or 'p' ? 12 : 0);
        text = text[length..].TrimStart();
        return true;
    }

    private static bool TryReadOffset(ReadOnlySpan<char> text, out short offset)
    {
        offset = Stamp.NoOffset;
        if (text.IsEmpty)
        {
            return true;
        }

        text = text is ['U', 'T', 'C', '+' or '-', ..] or ['G', 'M', 'T', '+' or '-', ..] ? text[3..] : text;
        if (text[0] is '+' or '-')
        {
            int sign = text[0] == '-' ? -1 : 1;
            text = text[1..];
            int digits = TakeDigits(ref text, 2, out int hours);
            text = text.TrimStart(':');
            int minuteDigits = TakeDigits(ref text, 2, out int minutes);
            offset = (short)(sign * ((hours * 60) + minutes));
            return digits > 0 && minuteDigits != 1 && hours <= 14 && minutes < 60 && text.IsEmpty;
        }

        foreach ((string name, short minutes) in Zones)
        {
            offset = text.Equals(name, StringComparison.OrdinalIgnoreCase) ? minutes : offset;
        }

        return offset != Stamp.NoOffset;
    }
}
