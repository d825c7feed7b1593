using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>What a column of whole numbers adds to a time.</summary>
internal enum TimeField
{
    Month,
    Day,
    DayOfYear,
    Hour,

    /// <summary>1245 for a quarter to one.</summary>
    HourAndMinute,
    Minute,
    Second,
    Millisecond,
}

/// <summary>Where a time is written.</summary>
/// <param name="Date">The column with the date, and perhaps the time of day, or with the year alone.</param>
/// <param name="Clock">A separate column with the time of day, or -1.</param>
/// <param name="Form">How the date is spelled.</param>
/// <param name="Meridiem">A separate column of AM and PM, or -1.</param>
internal sealed record TimeColumn(int Date, int Clock, TimeForm Form, int Meridiem = -1)
{
    /// <summary>Further columns, each with one field of the time, the largest first.</summary>
    public (int Column, TimeField Field)[] Fields { get; init; } = [];

    public bool IsOneCell => Clock < 0 && Meridiem < 0 && Fields.Length == 0;

    public IEnumerable<int> Columns =>
        Fields.Select(part => part.Column).Concat([Date, Clock, Meridiem]).Where(column => column >= 0).Order();

    public bool Covers(int column) => Columns.Contains(column);

    public bool TryRead(CellRows row, DateOrder order, out Stamp stamp)
    {
        if (!TryReadDate(row, order, out stamp) || (Clock >= 0 && !TryAddClock(row[Clock], ref stamp)))
        {
            return false;
        }

        foreach ((int column, TimeField field) in Fields)
        {
            if (!NumberText.TryParseEitherMark(row[column], out double count)
                || Ticks(field, count, stamp) is not long ticks)
            {
                return false;
            }

            stamp = stamp with { Ticks = stamp.Ticks + ticks };
        }

        return Meridiem < 0 || TryAddHalfDay(row[Meridiem], ref stamp);
    }

    public string Spelling(CellRows row) => string.Join(' ', Columns.Select(column => row[column].ToString())).Trim();

    private static bool TryAddClock(ReadOnlySpan<char> text, ref Stamp stamp)
    {
        bool hasClock = ClockText.TryParse(DateText.StartOfPeriod(text), followsDate: false, out Stamp clock)
            || NumericTime.TryParseDayFraction(text, out clock);
        stamp = clock with { Ticks = new DateTime(stamp.LocalTicks).Date.Ticks + clock.Ticks };
        return hasClock;
    }

    private static bool TryAddHalfDay(ReadOnlySpan<char> mark, ref Stamp stamp)
    {
        int? half = ClockText.HoursOf(mark);
        int hour = new DateTime(stamp.LocalTicks).Hour;
        stamp = stamp with { Ticks = stamp.Ticks + (((hour % 12) + (half ?? 0) - hour) * TimeSpan.TicksPerHour) };
        return half is not null;
    }

    /// <summary>What a field adds to the time so far, or null if it is out of range.</summary>
    private static long? Ticks(TimeField field, double count, Stamp start)
    {
        DateTime time = new(start.LocalTicks);
        int whole = count is >= 0 and <= 2400 ? (int)count : -1;
        return (field, whole) switch
        {
            (TimeField.Second, >= 0 and < 60) => (long)Math.Round(count * TimeSpan.TicksPerSecond),
            _ when whole != count => null,
            (TimeField.Month, >= 1 and <= 12) => time.AddMonths(whole - 1).Ticks - time.Ticks,
            (TimeField.Day, >= 1) when whole <= DateTime.DaysInMonth(time.Year, time.Month) =>
                (whole - 1) * TimeSpan.TicksPerDay,
            (TimeField.DayOfYear, >= 1 and <= 366) => (whole - 1) * TimeSpan.TicksPerDay,
            (TimeField.Hour, >= 0 and <= 24) => whole * TimeSpan.TicksPerHour,
            (TimeField.HourAndMinute, >= 0) when whole % 100 < 60 => new TimeSpan(whole / 100, whole % 100, 0).Ticks,
            (TimeField.Minute, >= 0 and < 60) => whole * TimeSpan.TicksPerMinute,
            (TimeField.Millisecond, >= 0 and < 1000) => whole * TimeSpan.TicksPerMillisecond,
            _ => null,
        };
    }

    private bool TryReadDate(CellRows row, DateOrder order, out Stamp stamp)
    {
        if (Form == TimeForm.Text && row.TryStoredTime(Date, out stamp))
        {
            return true;
        }

        ReadOnlySpan<char> text = row[Date];
        return Form != TimeForm.Text ? NumericTime.TryParse(text, Form, out stamp)
            : IsoTime.TryParse(text, out stamp)
                || (DateText.TryParse(text, out DateText date) && date.TryResolve(order, out stamp));
    }
}
