using System.Globalization;

namespace FastRecon.IO.Values;

/// <summary>How a column spells its times.</summary>
internal enum TimeForm
{
    Text,
    ExcelSerial,
    ExcelSerial1904,
    UnixSeconds,
    UnixMilliseconds,
    UnixMicroseconds,
    UnixNanoseconds,
    PackedDigits,

    /// <summary>The year alone, with the rest in other columns.</summary>
    Year,
}

/// <summary>Reads times that are written as one number.</summary>
internal static class NumericTime
{
    private static readonly long ExcelEpoch = new DateTime(1899, 12, 30).Ticks;
    private static readonly long Epoch1904 = new DateTime(1904, 1, 1).Ticks;
    private static readonly long Earliest = new DateTime(1950, 1, 1).Ticks, Latest = new DateTime(2200, 1, 1).Ticks;
    private static readonly string[] PackedFormats =
        ["yyyyMMdd", "yyyyMMddHH", "yyyyMMddHHmm", "yyyyMMddHHmmss", "yyyyMMddHHmmss.FFFFFFF", "yyyyMMddHHmmssfff"];

    /// <summary>
    /// The form under which the text is a time from about 1980 to 2100. The forms' ranges do not overlap.
    /// </summary>
    public static TimeForm? FormOf(string text) => !NumberText.TryParseEitherMark(text, out double value) ? null
        : TryParse(text, TimeForm.PackedDigits, out _) && !IsLikelierUnix(text) ? TimeForm.PackedDigits
        : value switch
        {
            >= 29_221 and < 73_051 => TimeForm.ExcelSerial,
            >= 3.2e8 and < 4.1e9 => TimeForm.UnixSeconds,
            >= 3.2e11 and < 4.1e12 => TimeForm.UnixMilliseconds,
            >= 3.2e14 and < 4.1e15 => TimeForm.UnixMicroseconds,
            >= 3.2e17 and < 4.1e18 => TimeForm.UnixNanoseconds,
            _ => null,
        };

    /// <summary>Ten digits may be an hour, or Unix seconds from 2031 on.</summary>
    private static bool IsLikelierUnix(string text) =>
        text.Length == 10 && !text.StartsWith("20", StringComparison.Ordinal);

    public static string Describe(TimeForm form) => form switch
    {
        TimeForm.ExcelSerial => "Excel serial dates",
        TimeForm.ExcelSerial1904 => "Excel serial dates from 1904",
        TimeForm.Year => "a column for each of their fields",
        TimeForm.PackedDigits => "year, month and day without separators",
        _ => $"Unix time in {form.ToString()[4..].ToLowerInvariant()} (UTC)",
    };

    public static bool TryParse(ReadOnlySpan<char> text, TimeForm form, out Stamp stamp)
    {
        stamp = default;
        if (form == TimeForm.Year)
        {
            bool isYear = NumberText.TryParse(text, '.', out double year) && double.IsInteger(year)
                && year is (>= 0 and < 100) or (>= 1800 and < 2200);
            stamp = new(isYear ? new DateTime(DateText.FullYear((int)year), 1, 1).Ticks : 0);
            return isYear;
        }

        if (form == TimeForm.PackedDigits)
        {
            bool isDate = DateTime.TryParseExact(
                text, PackedFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime time);
            stamp = new(time.Ticks);
            return isDate && time.Year is >= 1950 and < 2100;
        }

        if (form is TimeForm.UnixSeconds or TimeForm.UnixMilliseconds
            && long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long count))
        {
            long unit = form == TimeForm.UnixSeconds ? TimeSpan.TicksPerSecond : TimeSpan.TicksPerMillisecond;
            stamp = new(Stamp.TicksAfterUnixEpoch(count, unit));
            return stamp.Ticks >= Earliest && stamp.Ticks < Latest;
        }

        if (!TryReadDecimal(text, out decimal number) || number < 0
            || number > (form is TimeForm.ExcelSerial or TimeForm.ExcelSerial1904 ? 1e6m : 1e19m))
        {
            return false;
        }

        decimal ticks = form switch
        {
            TimeForm.ExcelSerial => ExcelEpoch + DaysToTicks(number),
            TimeForm.ExcelSerial1904 => Epoch1904 + DaysToTicks(number),
            TimeForm.UnixSeconds => DateTime.UnixEpoch.Ticks + (Math.Round(number, 6) * TimeSpan.TicksPerSecond),
            TimeForm.UnixMilliseconds => DateTime.UnixEpoch.Ticks + (number * TimeSpan.TicksPerMillisecond),
            TimeForm.UnixMicroseconds => DateTime.UnixEpoch.Ticks + (number * TimeSpan.TicksPerMicrosecond),
            _ => DateTime.UnixEpoch.Ticks + (number / TimeSpan.NanosecondsPerTick),
        };
        stamp = new((long)Math.Min(ticks, Latest));
        return ticks >= Earliest && ticks < Latest;
    }

    /// <summary>A time of day as a spreadsheet stores it, from 0 to 1.</summary>
    public static bool TryParseDayFraction(ReadOnlySpan<char> text, out Stamp clock)
    {
        bool isFraction = TryReadDecimal(text, out decimal days) && days is >= 0 and < 1;
        clock = new(isFraction ? DaysToTicks(days) : 0);
        return isFraction;
    }

    /// <summary>
    /// A day's fraction is printed rounded, so it means the whole minute or second that rounds to it, if there is one.
    /// </summary>
    private static long DaysToTicks(decimal days)
    {
        long ticks = (long)(days * TimeSpan.TicksPerDay);
        double doubt = Math.Max(
            TimeSpan.TicksPerMillisecond, 0.51 * TimeSpan.TicksPerDay * Math.Pow(10, -Math.Max(5, (int)days.Scale)));
        long second = Nearest(ticks, TimeSpan.TicksPerSecond), minute = Nearest(ticks, TimeSpan.TicksPerMinute);
        return Math.Abs(minute - ticks) <= doubt ? minute
            : Math.Abs(second - ticks) <= doubt ? second
            : Nearest(ticks, TimeSpan.TicksPerMillisecond);
    }

    private static long Nearest(long ticks, long unit) => (ticks + (unit / 2)) / unit * unit;

    private static bool TryReadDecimal(ReadOnlySpan<char> text, out decimal number)
    {
        Span<char> plain = stackalloc char[Math.Min(text.Length, 40)];
        text[..plain.Length].Replace(plain, ',', '.');
        if (decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out number))
        {
            return text.Length == plain.Length;
        }

        bool isGrouped = NumberText.TryParseEitherMark(text, out double value) && Math.Abs(value) < 1e19;
        number = isGrouped ? (decimal)value : 0;
        return isGrouped;
    }
}
