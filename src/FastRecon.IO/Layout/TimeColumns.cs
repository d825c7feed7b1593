using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Finds the columns that hold times.</summary>
internal static class TimeColumns
{
    // A tag's values stand on either side of its times, and a quality may come between them.
    private const int PairReach = 2;

    public static List<TimeColumn> Find(CellSource source, Outline outline, string? given)
    {
        if (given is not null)
        {
            return given.Equals("none", StringComparison.OrdinalIgnoreCase) ? [] : [Named(source, outline, given)];
        }

        List<TimeColumn> found = [];
        for (int column = 0; column < outline.Names.Length; column++)
        {
            if (!found.Exists(time => time.Covers(column))
                && At(outline, column, MayBeNumber(outline, column)) is TimeColumn time)
            {
                found.Add(time);
            }
        }

        // Beside a full date, a year and a month are no more than columns to group by.
        bool hasFullDate = found.Exists(time => time.Form != TimeForm.Year && !IsConstant(outline, time));
        return [.. found.Where(time => time.Form != TimeForm.Year || !hasFullDate)];
    }

    /// <summary>
    /// The column that times the rows, among others that say when they were loaded or what was asked for.
    /// </summary>
    public static TimeColumn? Main(List<TimeColumn> times, CellSource source, Outline outline)
    {
        int most = times.Select(time => Distinct(outline, time)).DefaultIfEmpty().Max();
        return times
            .OrderByDescending(time => source.IndexColumns.Contains(outline.Names[time.Date]))
            .ThenBy(time => IsConstant(outline, time))
            .ThenBy(time => 2 * outline.Cells(time.Date).Count() < outline.Body.Length)
            .ThenBy(time => time.IsOneCell && !HasOwnClock(outline, time) && Distinct(outline, time) < most)
            .ThenByDescending(time => Vocabulary.IsTime(outline.Names[time.Date]))
            .ThenBy(time => 2 * Distinct(outline, time) <= most)
            .FirstOrDefault();
    }

    public static bool IsConstant(Outline outline, TimeColumn time) =>
        Distinct(outline, time) == 1 && outline.Cells(time.Date).Skip(1).Any();

    private static int Distinct(Outline outline, TimeColumn time)
    {
        int[] columns = [.. time.Columns];
        return outline.Body.Where(row => row[time.Date].Length > 0).DistinctBy(row => row.Join(columns)).Count();
    }

    /// <summary>A number is a time only where its name says so: a flow of 46095 is not a date.</summary>
    private static bool MayBeNumber(Outline outline, int column)
    {
        string name = outline.Names[column];
        return Vocabulary.IsTime(name)
            || (column == 0 && outline.Header is not null && name.Length == 0 && IsOrdered(outline, column))
            || outline.Names.Take(Math.Max(0, column - PairReach)..(column + PairReach + 1))
                .Any(other => IsPair(name, other));
    }

    private static bool IsPair(string time, string value) =>
        Vocabulary.Stem(time, Vocabulary.IsTime) is string tag && tag != time
            && tag == Vocabulary.Stem(value, Vocabulary.IsValue);

    private static bool IsOrdered(Outline outline, int column) => outline.Cells(column).Distinct().Count() > 1
        && outline.Cells(column).Any(cell => cell.AsSpan().ContainsAny('.', ',') || cell.Length >= 10);

    private static TimeColumn Named(CellSource source, Outline outline, string given)
    {
        int column = outline.Find(given, "to take the time from");
        return At(outline, column, mayBeNumber: true)
            ?? throw source.Error(
                $"the column {Wording.Quote(given)} starts with "
                    + $"{Wording.Quote(outline.Cells(column).FirstOrDefault())}, not a date.");
    }

    private static TimeColumn? At(Outline outline, int column, bool mayBeNumber)
    {
        TimeForm? form = outline.Kind(column) switch
        {
            CellKind.Date => TimeForm.Text,
            CellKind.Number when mayBeNumber => NumericForm(outline.Names[column], outline.Cells(column).First()),
            _ => null,
        };
        form = form == TimeForm.ExcelSerial && outline.CountsFrom1904 ? TimeForm.ExcelSerial1904 : form;
        if ((form is null ? TimeFields.FromYear(outline, column) : new(column, -1, form.Value)) is not TimeColumn time)
        {
            return null;
        }

        if (!HasOwnClock(outline, time))
        {
            int after = time.Columns.Max() + 1, before = time.Columns.Min() - 1;
            int clock = IsClock(outline, after) ? after
                : outline.Kind(before) == CellKind.Clock ? before
                : Enumerable.Range(0, outline.Names.Length).FirstOrDefault(IsNamedClock, -1);
            time = clock < 0 ? TimeFields.WithClock(outline, time) : time with { Clock = clock };
        }

        int next = time.Columns.Max() + 1;
        bool hasMeridiem = outline.Kind(next) is CellKind.Text or CellKind.Status
            && outline.Cells(next).All(cell => ClockText.HoursOf(cell) is not null);
        return TimeFields.WithMilliseconds(outline, time with { Meridiem = hasMeridiem ? next : -1 });

        bool IsNamedClock(int other) => outline.Kind(other) == CellKind.Clock && Vocabulary.IsTime(outline.Names[other])
            && Vocabulary.IsTime(outline.Names[column]);
    }

    /// <summary>A name such as <c>Time (s)</c> rules out days, and any unit but its own.</summary>
    private static TimeForm? NumericForm(string name, string first) =>
        (Vocabulary.TimeUnit(name), NumericTime.FormOf(first)) switch
        {
            (null, var form) => form,
            ("s" or "sec" or "seconds", TimeForm.UnixSeconds) => TimeForm.UnixSeconds,
            ("ms", TimeForm.UnixMilliseconds) => TimeForm.UnixMilliseconds,
            ("us" or "µs", TimeForm.UnixMicroseconds) => TimeForm.UnixMicroseconds,
            ("ns", TimeForm.UnixNanoseconds) => TimeForm.UnixNanoseconds,
            _ => null,
        };

    private static bool HasOwnClock(Outline outline, TimeColumn time) =>
        outline.Cells(time.Date).Any(cell => time.Form == TimeForm.Text
            ? DateText.TryParse(cell, out DateText date) && date.Clock is { LocalTicks: > 0 }
            : NumericTime.TryParse(cell, time.Form, out Stamp stamp) && stamp.Ticks % TimeSpan.TicksPerDay != 0);

    /// <summary>12.10.00 looks like a date too, so the kind alone does not tell.</summary>
    private static bool IsClock(Outline outline, int column) => outline.Kind(column) switch
    {
        CellKind.Clock => true,
        CellKind.Date => outline.Cells(column).All(cell => ClockText.TryParse(cell, followsDate: false, out _)),
        CellKind.Number => Vocabulary.IsTime(outline.Names[column])
            && outline.Cells(column).All(cell => NumericTime.TryParseDayFraction(cell, out _)),
        _ => false,
    };
}
