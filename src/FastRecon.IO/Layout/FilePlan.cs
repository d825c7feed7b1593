using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Where a time is written.</summary>
/// <param name="Date">The column with the date, and perhaps the time of day.</param>
/// <param name="Clock">A separate column with the time of day, or -1.</param>
/// <param name="Form">How the date is spelled.</param>
/// <param name="Meridiem">A separate column of AM and PM, or -1.</param>
internal sealed record TimeColumn(int Date, int Clock, TimeForm Form, int Meridiem = -1)
{
    /// <summary>The hours that AM or PM adds to a time before noon, or null for any other text.</summary>
    public static int? HoursOf(ReadOnlySpan<char> meridiem) =>
        meridiem is ['a' or 'A' or 'p' or 'P', .. var rest] && rest.Trim('.') is ['m' or 'M'] ? meridiem[0] is 'a' or 'A' ? 0 : 12 : null;

    public bool IsOneCell => Clock < 0 && Meridiem < 0;

    public bool Covers(int column) => column == Date || column == Clock || column == Meridiem;

    public bool TryRead(CellRows row, DateOrder order, out Stamp stamp)
    {
        bool isRead = TryReadAsWritten(row, order, out stamp);
        if (!isRead || Meridiem < 0)
        {
            return isRead;
        }

        (int? half, int hour) = (HoursOf(row[Meridiem]), new DateTime(stamp.LocalTicks).Hour);
        stamp = stamp with { Ticks = stamp.Ticks + (((hour % 12) + half.GetValueOrDefault() - hour) * TimeSpan.TicksPerHour) };
        return half is not null;
    }

    public string Spelling(CellRows row) => $"{row[Date]} {(Clock < 0 ? "" : row[Clock])} {(Meridiem < 0 ? "" : row[Meridiem])}".Trim();

    private bool TryReadAsWritten(CellRows row, DateOrder order, out Stamp stamp)
    {
        stamp = default;
        bool hasDate = Form == TimeForm.Text
            ? DateText.TryParse(row[Date], out DateText date) && date.TryResolve(order, out stamp)
            : NumericTime.TryParse(row[Date], Form, out stamp);
        if (!hasDate || Clock < 0)
        {
            return hasDate;
        }

        bool hasClock = ClockText.TryParse(row[Clock], followsDate: false, out Stamp clock) || NumericTime.TryParseDayFraction(row[Clock], out clock);
        stamp = clock with { Ticks = new DateTime(stamp.LocalTicks).Date.Ticks + clock.Ticks };
        return hasClock;
    }
}

/// <summary>A column of readings or of text.</summary>
internal sealed class Channel(string name, int column)
{
    public string Name { get; set; } = name;

    public int Column { get; } = column;

    public bool IsText { get; set; }

    /// <summary>In the pairs layout, the tag's own times.</summary>
    public TimeColumn? Time { get; init; }

    public QualityColumn? Quality { get; set; }
}

/// <summary>Everything that has been settled about one file, from which its rows can be read in any order.</summary>
internal sealed class FilePlan(CellSource source, Outline outline)
{
    public CellSource Source { get; } = source;

    public Outline Outline { get; } = outline;

    public TableLayout Layout { get; set; }

    public TimeColumn? Time { get; set; }

    /// <summary>The column of row labels, or of tags in the stacked layout, or -1.</summary>
    public int NameColumn { get; set; } = -1;

    public List<Channel> Channels { get; } = [];

    /// <summary>Columns with no name and, so far, nothing in them.</summary>
    public List<int> EmptyColumns { get; } = [];

    public char DecimalMark { get; set; } = '.';

    public DateOrder DateOrder { get; set; }

    public bool HasOffsets { get; set; }

    public TimeColumn[] TimeColumns => Time is null ? [.. Channels.Select(channel => channel.Time).OfType<TimeColumn>()] : [Time];

    /// <summary>The rows from the first of the data on.</summary>
    public IEnumerable<CellRows> DataRows() => Source.Rows().Where(row => row.Line >= Outline.FirstLine && !IsComment(row) && !IsRepeatedHeading(row));

    /// <summary>A label or a tag may start with #, so in such a column only a line without other cells is a comment.</summary>
    public bool IsComment(CellRows row) => !Source.HasNames && Vocabulary.IsComment(row[0])
        && (NameColumn != 0 || row.Count != Outline.Names.Length || row.IsBlankFrom(1) || row[0] is ['#', ' ', ..]);

    /// <summary>Exports that were pasted together, or printed in pages, repeat their titles and names.</summary>
    public bool IsRepeatedHeading(CellRows row)
    {
        foreach (SampleRow above in Outline.Above)
        {
            int same = 0;
            while (same < above.Extent && row[same].TrimStart('\uFEFF').SequenceEqual(above.Cells[same]))
            {
                same++;
            }

            if (same == above.Extent && row.IsBlankFrom(same))
            {
                return true;
            }
        }

        return false;
    }
}
