using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Finds the columns that hold times.</summary>
internal static class TimeColumns
{
    public static List<TimeColumn> Find(CellSource source, Outline outline, string? given)
    {
        if (given is not null)
        {
            return given.Equals("none", StringComparison.OrdinalIgnoreCase) ? [] : [Named(source, outline, given)];
        }

        List<TimeColumn> found = [];
        for (int column = 0; column < outline.Names.Length; column++)
        {
            string name = outline.Names[column];
            // A number is a time only where its name says so: a flow of 46095 is not a date.
            bool mayBeNumber = Vocabulary.IsTime(name) || (column == 0 && outline.Header is not null && name.Length == 0 && IsOrdered(outline, column))
                || (column + 1 < outline.Names.Length && IsPair(name, outline.Names[column + 1]));
            if (!found.Exists(time => time.Covers(column)) && !IsClockBeforeDate(outline, column) && At(outline, column, mayBeNumber) is TimeColumn time)
            {
                found.Add(time);
            }
        }

        return found;
    }

    private static bool IsPair(string time, string value) =>
        Vocabulary.Stem(time, Vocabulary.IsTime) is string tag && tag != time && tag == Vocabulary.Stem(value, Vocabulary.IsValue);

    private static bool IsOrdered(Outline outline, int column) => outline.Cells(column).Distinct().Count() > 1
        && outline.Cells(column).Any(cell => cell.AsSpan().ContainsAny('.', ',') || cell.Length >= 10);

    private static TimeColumn Named(CellSource source, Outline outline, string given)
    {
        NameIndex names = new(outline.Names);
        int column = names.Find(given) is >= 0 and int named ? named : int.TryParse(given, out int number) ? number - 1 : -1;
        if (column < 0 || column >= outline.Names.Length)
        {
            throw source.Error($"it has no column {Wording.Quote(given)} to take the time from.{names.Suggestion(given)}");
        }

        return At(outline, column, mayBeNumber: true)
            ?? throw source.Error($"the column {Wording.Quote(given)} starts with {Wording.Quote(outline.Cells(column).FirstOrDefault())}, not a date.");
    }

    private static TimeColumn? At(Outline outline, int column, bool mayBeNumber)
    {
        TimeForm? form = outline.Kind(column) switch
        {
            CellKind.Date => TimeForm.Text,
            CellKind.Number when mayBeNumber => NumericTime.FormOf(outline.Cells(column).First()),
            _ => null,
        };
        if (form is null)
        {
            return null;
        }

        bool hasOwnClock = outline.Cells(column).Any(cell => form == TimeForm.Text
            ? DateText.TryParse(cell, out DateText date) && date.Clock is { LocalTicks: > 0 }
            : NumericTime.TryParse(cell, form.Value, out Stamp stamp) && stamp.Ticks % TimeSpan.TicksPerDay != 0);
        int clock = hasOwnClock ? -1 : IsClock(outline, column + 1) ? column + 1 : outline.Kind(column - 1) == CellKind.Clock ? column - 1 : -1;
        int next = Math.Max(column, clock) + 1;
        bool hasMeridiem = outline.Kind(next) is CellKind.Text or CellKind.Status && outline.Cells(next).All(cell => TimeColumn.HoursOf(cell) is not null);
        return new(column, clock, form.Value, hasMeridiem ? next : -1);
    }

    private static bool IsClockBeforeDate(Outline outline, int column) => outline.Kind(column) == CellKind.Clock && outline.Kind(column + 1) == CellKind.Date;

    /// <summary>12.10.00 looks like a date too, so the kind alone does not tell.</summary>
    private static bool IsClock(Outline outline, int column) => outline.Kind(column) switch
    {
        CellKind.Clock => true,
        CellKind.Date => outline.Cells(column).All(cell => ClockText.TryParse(cell, followsDate: false, out _)),
        CellKind.Number => Vocabulary.IsTime(outline.Names[column]) && outline.Cells(column).All(cell => NumericTime.TryParseDayFraction(cell, out _)),
        _ => false,
    };
}
