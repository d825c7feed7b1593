using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Finds the parts of a time that stand in columns of their own, as numbers.</summary>
internal static class TimeFields
{
    private const string Years = "year yr yy yyyy jahr année annee año ano anno jaar 年 год";

    private static readonly Dictionary<TimeField, string> Names = new()
    {
        [TimeField.Month] = "month mon mo mm monat mois mes mese maand 月 месяц",
        [TimeField.Day] = "day dy dd dayofmonth tag jour día dia giorno dag 日 день",
        [TimeField.DayOfYear] = "doy dayofyear julianday jday day",
        [TimeField.Hour] = "hour hr hh he hourending hourbeginning hourofday stunde heure hora ora uur 时 時 час",
        [TimeField.HourAndMinute] = "hhmm hourminute hrmn hour time",
        [TimeField.Minute] = "minute min mi mn mm minuto minuut 分",
        [TimeField.Second] = "second sec ss sekunde seconde segundo 秒",
        [TimeField.Millisecond] = "millisecond milliseconds millis millitm msec ms",
    };

    /// <summary>A time that starts with a column of years, if this is one.</summary>
    public static TimeColumn? FromYear(Outline outline, int column)
    {
        if (!Vocabulary.IsAmong(outline.Names[column], Years) || outline.Kind(column) != CellKind.Number
            || !outline.Cells(column).All(cell => NumericTime.TryParse(cell, TimeForm.Year, out _)))
        {
            return null;
        }

        TimeColumn year = new(column, -1, TimeForm.Year);
        return With(outline, With(outline, year, TimeField.Month, 12), TimeField.Day, 31)
            ?? With(outline, year, TimeField.DayOfYear, 366);
    }

    /// <summary>
    /// The date with its hour, minute and second. An hour counts only where dates repeat, and so need it.
    /// </summary>
    public static TimeColumn WithClock(Outline outline, TimeColumn date)
    {
        if (date.Form != TimeForm.Year && outline.Cells(date.Date).Distinct().Count() == outline.Body.Length)
        {
            return date;
        }

        TimeColumn? hour = With(outline, date, TimeField.Hour, 24);
        TimeColumn? minute = hour is null
            ? With(outline, date, TimeField.HourAndMinute, 2400)
            : With(outline, hour, TimeField.Minute, 59);
        return With(outline, minute, TimeField.Second, 60) ?? minute ?? hour ?? date;
    }

    /// <summary>The time with the milliseconds that stand in the very next column.</summary>
    public static TimeColumn WithMilliseconds(Outline outline, TimeColumn time) =>
        With(outline, time, TimeField.Millisecond, 999) is TimeColumn finer && time.Covers(finer.Fields[^1].Column - 1)
            ? finer
            : time;

    private static TimeColumn? With(Outline outline, TimeColumn? time, TimeField field, int most)
    {
        int found = time is null ? -1 : Enumerable.Range(0, outline.Names.Length).FirstOrDefault(Fits, -1);
        return found < 0 ? null : time! with { Fields = [.. time.Fields, (found, field)] };

        bool Fits(int column) => outline.Kind(column) == CellKind.Number && !time.Covers(column)
            && Vocabulary.IsAmong(outline.Names[column].Split('(', '[')[0], Names[field])
            && outline.Body.All(row => NumberText.TryParseEitherMark(row[column], out double count)
                && count >= 0 && count <= most && (double.IsInteger(count) || field == TimeField.Second));
    }
}
