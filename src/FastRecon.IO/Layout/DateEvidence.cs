using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Gathers what a file's dates say about the order of day and month.</summary>
internal sealed class DateEvidence(CellSource source, TimeColumn time)
{
    private readonly Reading _dayFirst = new(), _monthFirst = new();
    private (long Line, string Text)? _doubt;
    private DateText? _last;
    private bool _hasFixedDates, _hasLongYears;
    private int _lastFieldSteps, _otherSteps;

    /// <summary>One order makes some date impossible, and the other does not.</summary>
    public DateOrder? Proven => _dayFirst.IsPossible == _monthFirst.IsPossible ? null
        : _dayFirst.IsPossible ? DateOrder.DayFirst
        : DateOrder.MonthFirst;

    public bool IsUsed => _last is not null;

    /// <summary>A two-digit year could come first, and only a change of date shows whether it does.</summary>
    public bool IsSettled =>
        (_hasFixedDates && !IsUsed) || (Proven is not null && (_hasLongYears || _otherSteps + _lastFieldSteps > 0));

    public void Add(CellRows row)
    {
        if (!DateText.TryParse(row[time.Date], out DateText date) || date.IsFixed)
        {
            _hasFixedDates |= date.IsFixed;
            return;
        }

        bool asDayFirst = time.TryRead(row, DateOrder.DayFirst, out Stamp day);
        bool asMonthFirst = time.TryRead(row, DateOrder.MonthFirst, out Stamp month);
        // The first proof stands, so that a later contradiction is reported at its own line.
        if ((asDayFirst || asMonthFirst) && Proven is null)
        {
            _dayFirst.Add(asDayFirst, day);
            _monthFirst.Add(asMonthFirst, month);
        }

        _doubt ??= date.First != date.Second ? (row.Line, row[time.Date].ToString()) : null;
        _hasLongYears |= date.Third >= 100;
        if (_last is DateText last)
        {
            bool isSameStart = (last.First, last.Second) == (date.First, date.Second);
            _lastFieldSteps += isSameStart && last.Third != date.Third ? 1 : 0;
            _otherSteps += isSameStart ? 0 : 1;
        }

        _last = date;
    }

    /// <param name="elsewhere">What the other files of the series prove.</param>
    public DateOrder Decide(DateOrder? elsewhere)
    {
        (long line, string text) = _doubt ?? (0, "");
        if (!_hasLongYears && _lastFieldSteps > _otherSteps)
        {
            throw source.Error(
                "the last field of the dates changes fastest, so the year may come first. Give --date-order ymd, "
                    + "dmy or mdy.");
        }

        DateOrder? continuous = _dayFirst.RunsOverMidnight == _monthFirst.RunsOverMidnight ? null
            : _dayFirst.RunsOverMidnight ? DateOrder.DayFirst : DateOrder.MonthFirst;
        return Proven ?? elsewhere ?? continuous ?? (_doubt is null ? DateOrder.DayFirst : throw source.Error(
            line,
            $"{Wording.Quote(text)} may have the day or the month first, and no other date settles it. "
                + "Give --date-order dmy or --date-order mdy."));
    }

    /// <summary>The series as it would be under one order.</summary>
    private sealed class Reading
    {
        private long? _last;
        private long _step;

        public bool IsPossible { get; private set; } = true;

        /// <summary>
        /// The rows kept their pace across a change of date, where the other order would jump a month.
        /// </summary>
        public bool RunsOverMidnight { get; private set; }

        public void Add(bool isDate, Stamp stamp)
        {
            IsPossible &= isDate;
            if (_last is long last && stamp.LocalTicks != last)
            {
                long step = Math.Abs(stamp.LocalTicks - last);
                bool isNewDay = stamp.LocalTicks / TimeSpan.TicksPerDay != last / TimeSpan.TicksPerDay;
                RunsOverMidnight |=
                    isNewDay && step < TimeSpan.TicksPerDay && step <= Math.Max(2 * _step, TimeSpan.TicksPerHour);
                _step = isNewDay ? _step : step;
            }

            _last = stamp.LocalTicks;
        }
    }
}
