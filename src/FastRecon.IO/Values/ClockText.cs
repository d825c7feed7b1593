namespace FastRecon.IO.Values;

/// <summary>Reads a time of day, with its AM or PM and its offset from UTC.</summary>
internal static class ClockText
{
    private const int TickDigits = 7;
    private const string Blanks = " \u00A0\u202F";
    private static readonly string[] Mornings = ["上午", "午前", "오전"], Afternoons = ["下午", "午後", "오후"];

    /// <summary>Only after a date are 12, 12.45 and 124500 times: alone they are numbers.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, bool followsDate, out Stamp clock)
    {
        clock = default;
        int? half = TakeHalfDay(ref text);
        if (!TryTakeFields(ref text, followsDate, out int hour, out long pastHour))
        {
            return false;
        }

        half ??= TakeHalfDay(ref text);
        if ((half is not null && hour > 12) || !TryReadOffset(text.Trim(Blanks), out short offset))
        {
            return false;
        }

        long ticks = ((half is int added ? (hour % 12) + added : hour) * TimeSpan.TicksPerHour) + pastHour;
        clock = new(offset == Stamp.NoOffset ? ticks : ticks - (offset * TimeSpan.TicksPerMinute), offset);
        return ticks <= TimeSpan.TicksPerDay;
    }

    /// <summary>
    /// The hours that a mark such as PM or p. m. adds to a time before noon, or null for any other text.
    /// </summary>
    public static int? HoursOf(ReadOnlySpan<char> mark) =>
        TakeHalfDay(ref mark) is int hours && mark.IsEmpty ? hours : null;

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

    /// <summary>The ticks in a fraction of a second, of any number of digits.</summary>
    public static long TakeFraction(ref ReadOnlySpan<char> text)
    {
        if (text is not ['.' or ',' or ':', >= '0' and <= '9', ..])
        {
            return 0;
        }

        // After a colon comes a count of milliseconds, which some loggers do not pad.
        int assumed = text[0] == ':' ? 3 : 0;
        text = text[1..];
        int digits = Math.Max(assumed, TakeDigits(ref text, TickDigits, out int ticks));
        text = text.TrimStart("0123456789");
        for (; digits < TickDigits; digits++)
        {
            ticks *= 10;
        }

        return ticks;
    }

    private static bool TryTakeFields(ref ReadOnlySpan<char> text, bool followsDate, out int hour, out long pastHour)
    {
        int digits = TakeDigits(ref text, 6, out hour), minute = 0, second = 0;
        bool isClock, hasSeconds = false;
        if (followsDate && digits is 4 or 6)
        {
            int packed = digits == 4 ? hour * 100 : hour;
            hour = packed / 10_000;
            minute = packed / 100 % 100;
            second = packed % 100;
            hasSeconds = digits == 6;
            isClock = true;
        }
        else if (digits is 1 or 2 && text is [':' or '.' or '-', ..] && (followsDate || text[0] != '-'))
        {
            char separator = text[0];
            isClock = TryTakePair(ref text, separator, out minute);
            hasSeconds = TryTakePair(ref text, separator, out second);
            isClock &= hasSeconds || separator == ':' || (separator == '.' && followsDate);
        }
        else if (digits is 1 or 2 && text is ['h' or '时' or '時' or '시', ..])
        {
            text = text[1..].TrimStart(' ');
            isClock = TakeDigits(ref text, 2, out minute) == 2 || followsDate;
            text = text.TrimStart("分분 ");
            TakeDigits(ref text, 2, out second);
            text = text.TrimStart("秒초");
        }
        else
        {
            isClock = followsDate && digits is 1 or 2;
        }

        pastHour = (((minute * 60) + second) * TimeSpan.TicksPerSecond) + (hasSeconds ? TakeFraction(ref text) : 0);
        return isClock && minute < 60 && second < 60;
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

    private static int? TakeHalfDay(ref ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> rest = text.TrimStart(Blanks);
        int? hours = null;
        if (rest is ['A' or 'a' or 'P' or 'p', .. var after]
            && after.TrimStart('.').TrimStart(Blanks) is ['M' or 'm', .. var end]
            && (end.IsEmpty || !char.IsLetter(end[0])))
        {
            hours = rest[0] is 'P' or 'p' ? 12 : 0;
            text = end.TrimStart('.').TrimStart(Blanks);
        }
        else if (rest is [> 'ÿ', _, ..])
        {
            string mark = rest[..2].ToString();
            hours = Mornings.Contains(mark) ? 0 : Afternoons.Contains(mark) ? 12 : null;
            text = hours is null ? text : rest[2..].TrimStart(Blanks);
        }

        return hours;
    }

    private static bool TryReadOffset(ReadOnlySpan<char> text, out short offset)
    {
        offset = Stamp.NoOffset;
        if (text is "" or "Uhr" or "h" or "hrs")
        {
            return true;
        }

        text = text is ['(', .. var inner, ')'] ? inner : text;
        text = text is ['U', 'T', 'C', '+' or '-', ..] or ['G', 'M', 'T', '+' or '-', ..] ? text[3..] : text;
        if (text is not ['+' or '-', ..])
        {
            // Java follows Z with the zone's name in brackets.
            return Zones.TryFindOffset(text is ['Z', '[', .., ']'] ? "Z" : text, out offset);
        }

        int sign = text[0] == '-' ? -1 : 1;
        text = text[1..];
        int digits = TakeDigits(ref text, 2, out int hours);
        text = text.TrimStart(':');
        int minuteDigits = TakeDigits(ref text, 2, out int minutes);
        offset = (short)(sign * ((hours * 60) + minutes));
        // Java, JavaScript and Go go on to name the zone, which adds nothing.
        text = text.TrimStart(' ');
        bool isAll = text is "" or ['[', .., ']'] or ['(', .., ')'] || Zones.TryFindOffset(text, out _);
        return digits > 0 && minuteDigits != 1 && hours <= 14 && minutes < 60 && isAll;
    }
}
