using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>
/// Judges whether Excel swapped day and month in a column. Given dates in the other country's order, it makes dates of
/// those up to the 12th, wrongly, and leaves the rest as text. The series then jumps by a month each midnight.
/// </summary>
internal sealed class SwappedDates
{
    private DateTime? _last;
    private double _daysAsStored, _daysSwapped;
    private bool _hasText, _runsOverMidnight;
    private DateTime _lastSwapped;

    /// <summary>A stored date has a day above 12, so it was not swapped.</summary>
    public bool IsRuledOut { get; private set; }

    /// <summary>A list of months is a list of days when swapped, so a shorter path alone proves nothing.</summary>
    public bool IsProven => !IsRuledOut && _daysSwapped < _daysAsStored && (_hasText || _runsOverMidnight);

    public static DateTime Swap(DateTime time) => new DateTime(time.Year, time.Day, time.Month) + time.TimeOfDay;

    public void Add(object? cell)
    {
        if (cell is DateTime stored)
        {
            IsRuledOut |= stored.Day > 12;
            Step(stored, IsRuledOut ? stored : Swap(stored));
        }
        else if (cell is string text && DateText.TryParse(text, out DateText date) && !date.IsFixed
            && Math.Max(date.First, date.Second) > 12
            && date.TryResolve(date.First > 12 ? DateOrder.DayFirst : DateOrder.MonthFirst, out Stamp stamp))
        {
            _hasText = true;
            Step(new(stamp.LocalTicks), new(stamp.LocalTicks));
        }
    }

    private void Step(DateTime asStored, DateTime swapped)
    {
        if (_last is DateTime last)
        {
            double stored = Math.Abs((asStored - last).TotalDays), other = Math.Abs((swapped - _lastSwapped).TotalDays);
            _daysAsStored += stored;
            _daysSwapped += other;
            _runsOverMidnight |= other < 1 && stored > 1;
        }

        _last = asStored;
        _lastSwapped = swapped;
    }
}
