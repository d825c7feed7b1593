using System.Buffers;

namespace FastRecon.IO.Values;

/// <summary>
/// A date as it was written, before the order of its fields is known, with any time of day that followed it.
/// </summary>
/// <param name="First">The first field, or the year when <paramref name="IsFixed"/>.</param>
/// <param name="Second">The second field, or the month.</param>
/// <param name="Third">The third field, or the day.</param>
/// <param name="IsFixed">The spelling itself gave the order.</param>
/// <param name="Clock">The time of day, if there was one.</param>
internal readonly record struct DateText(int First, int Second, int Third, bool IsFixed, Stamp? Clock)
{
    private const int Shortest = 6, Longest = 96;

    private static readonly SearchValues<string> PeriodJoins =
        SearchValues.Create([" - ", "–", "~", " to ", " bis ", "/1", "/2"], StringComparison.Ordinal);

    private static readonly string[][] Months =
    [
        ["jan", "jän", "ene", "gen"], ["feb", "fév", "fev"], ["mar", "mär", "mrz", "mrt", "maa"], ["apr", "avr", "abr"],
        ["may", "mai", "mag", "mei", "maj"],
        ["jun", "juin", "giu"], ["jul", "juil", "lug"], ["aug", "aoû", "aou", "ago"], ["sep", "set"],
        ["oct", "okt", "ott", "out"], ["nov"],
        ["dec", "dez", "déc", "dic"],
    ];

    private static readonly string[] Weekdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

    /// <summary>True when the text is a real date in some order.</summary>
    public static bool IsDate(ReadOnlySpan<char> text) => TryParse(text, out DateText date)
        && (date.TryResolve(DateOrder.DayFirst, out _) || date.TryResolve(DateOrder.MonthFirst, out _)
            || date.TryResolve(DateOrder.YearFirst, out _));

    /// <summary>The zone that was named after the time, if its offset depends on the date.</summary>
    private TimeZoneInfo? Region { get; init; }

    public static bool TryParse(ReadOnlySpan<char> text, out DateText date)
    {
        date = default;
        return text.Length is >= Shortest and <= Longest && text.ContainsAnyInRange('0', '9')
            && (TryParseInstant(StartOfPeriod(text), out date) || TryParseYearLast(text, out date));
    }

    /// <summary>A period such as <c>10:00 - 10:15</c> goes by its start. Any other text is given back whole.</summary>
    public static ReadOnlySpan<char> StartOfPeriod(ReadOnlySpan<char> text)
    {
        int colon = text.IndexOf(':');
        ReadOnlySpan<char> rest = text[(colon + 1)..];
        int join = colon < 0 ? -1 : rest.IndexOfAny(PeriodJoins);
        if (join >= 0 && rest[join..].Contains(':'))
        {
            return text[..(colon + 1 + join)].TrimEnd();
        }

        // Without spaces, only a time in ISO's order is likelier to have an offset than an end.
        bool isIso = text is [_, _, _, _, '-', ..];
        return colon >= 0 && !isIso && rest is [_, _, '-', _, _, ':', _, _] ? text[..(colon + 3)] : text;
    }

    public bool TryResolve(DateOrder order, out Stamp stamp)
    {
        (int year, int month, int day) = IsFixed || order == DateOrder.YearFirst ? (First, Second, Third)
            : order == DateOrder.DayFirst ? (Third, Second, First) : (Third, First, Second);
        year = FullYear(year);
        if (year is < 1600 or > 2999 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
        {
            stamp = default;
            return false;
        }

        Stamp clock = Clock ?? new(0);
        stamp = clock with { Ticks = new DateTime(year, month, day).Ticks + clock.Ticks };
        if (Region is not null)
        {
            TimeSpan offset = Region.GetUtcOffset(new DateTime(stamp.Ticks));
            stamp = new(stamp.Ticks - offset.Ticks, (short)offset.TotalMinutes);
        }

        return true;
    }

    /// <summary>Two-digit years run from 1970 to 2069.</summary>
    public static int FullYear(int year) => year + (year >= 100 ? 0 : year < 70 ? 2000 : 1900);

    private static bool TryParseInstant(ReadOnlySpan<char> text, out DateText date)
    {
        SkipWeekday(ref text);
        if (!TryTakeDate(ref text, out date))
        {
            return false;
        }

        // An hour alone follows a space or a T. After anything else, a short number makes a name or an address.
        if (text is [not (' ' or 'T'), >= '0' and <= '9'] or [not (' ' or 'T'), >= '0' and <= '9', _])
        {
            return false;
        }

        text = text.TrimStart("T _,:-.@日일\u00A0\u202F");
        text = text is ['a', 't', ' ', ..] or ['u', 'm', ' ', ..] ? text[3..] : text;
        if (text.IsEmpty)
        {
            return true;
        }

        int lastWord = text.LastIndexOf(' ') + 1;
        TimeZoneInfo? region = lastWord > 0 ? Zones.FindRegion(text[lastWord..]) : null;
        bool hasClock =
            ClockText.TryParse(region is null ? text : text[..lastWord], followsDate: true, out Stamp clock);
        date = date with { Clock = clock, Region = clock.HasOffset ? null : region };
        return hasClock;
    }

    /// <summary>Java and C write <c>Sat Mar 14 12:45:00 CET 2026</c>.</summary>
    private static bool TryParseYearLast(ReadOnlySpan<char> text, out DateText date)
    {
        date = default;
        int colon = text.IndexOf(':'), clock = colon < 0 ? -1 : text[..colon].LastIndexOf(' ');
        return clock > 0 && colon < text.Length - 5 && char.IsLetter(text[0]) && text[^5] == ' '
            && TryParseInstant($"{text[..clock]}{text[^5..]}{text[clock..^5]}", out date);
    }

    private static bool TryTakeDate(ref ReadOnlySpan<char> text, out DateText date)
    {
        date = default;
        (int first, int firstDigits) = TakeField(ref text);
        if (firstDigits == 8)
        {
            date = new(first / 10_000, first / 100 % 100, first % 100, IsFixed: true, null);
            return text is ['T' or ' ' or '_', ..];
        }

        char separator = TakeSeparator(ref text);
        (int second, int secondDigits) = TakeField(ref text);
        char nextSeparator = TakeSeparator(ref text);
        (int third, int thirdDigits) = TakeField(ref text);
        bool endsInYear = thirdDigits is 2 or 4;
        bool isNumeric = separator is '年' or '년' || (separator == nextSeparator && separator is '-' or '/' or '.');
        (bool isDate, date) = (firstDigits, secondDigits) switch
        {
            (4, 0 or 1 or 2) => (
                thirdDigits is 1 or 2 && (isNumeric || secondDigits == 0),
                new DateText(first, second, third, true, null)),
            (0, 1 or 2) => (endsInYear, new(third, first, second, true, null)),
            (1 or 2, 0) => (endsInYear, new(third, second, first, true, null)),
            (1 or 2, 1 or 2) => (endsInYear && isNumeric, new(first, second, third, false, null)),
            _ => (false, default),
        };
        return isDate;
    }

    /// <summary>A number and its count of digits, a month's number and 0, or -1 digits for anything else.</summary>
    private static (int Value, int Digits) TakeField(ref ReadOnlySpan<char> text)
    {
        int digits = ClockText.TakeDigits(ref text, 8, out int value);
        if (digits > 0)
        {
            text = text is ['s', 't', ..] or ['n' or 'r', 'd', ..] or ['t', 'h', ..] ? text[2..] : text;
            return (value, digits);
        }

        ReadOnlySpan<char> word = TakeWord(ref text);
        for (int month = 0; month < Months.Length && word.Length <= 10; month++)
        {
            if (StartsWithAny(word, Months[month]))
            {
                return (month + 1, 0);
            }
        }

        return (0, -1);
    }

    private static char TakeSeparator(ref ReadOnlySpan<char> text)
    {
        char separator = text is ['-' or '/' or '.' or ',' or ' ' or '年' or '月' or '년' or '월', ..] ? text[0] : '\0';
        text = separator == '\0' ? text : text[1..].TrimStart(' ');
        return separator;
    }

    private static void SkipWeekday(ref ReadOnlySpan<char> text)
    {
        if (!text.IsEmpty && char.IsLetter(text[0]) && StartsWithAny(text, Weekdays))
        {
            TakeWord(ref text);
            text = text.TrimStart(", .");
        }
    }

    private static ReadOnlySpan<char> TakeWord(scoped ref ReadOnlySpan<char> text)
    {
        int length = 0;
        while (length < text.Length && char.IsLetter(text[length]))
        {
            length++;
        }

        ReadOnlySpan<char> word = text[..length];
        text = text[length..];
        return word;
    }

    private static bool StartsWithAny(ReadOnlySpan<char> word, string[] starts)
    {
        foreach (string start in starts)
        {
            if (word.StartsWith(start, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
