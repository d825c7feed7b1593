using System.Text;

namespace FastRecon.IO;

/// <summary>The order of the fields in a date such as 01/02/03.</summary>
public enum DateOrder
{
    /// <summary>Day, month, year.</summary>
    DayFirst = 0,

    /// <summary>Month, day, year.</summary>
    MonthFirst = 1,

    /// <summary>Year, month, day.</summary>
    YearFirst = 2,
}

/// <summary>How a file arranges its readings.</summary>
public enum TableLayout
{
    /// <summary>A column for each tag.</summary>
    Wide = 0,

    /// <summary>A row for each reading, with its tag, its time and perhaps its quality.</summary>
    Stacked = 1,

    /// <summary>A time column and a value column for each tag.</summary>
    Pairs = 2,
}

/// <summary>How a tag gets a value at a time between its samples.</summary>
public enum Resampling
{
    /// <summary>The last sample stands.</summary>
    Hold = 0,

    /// <summary>A straight line joins the samples on either side.</summary>
    Interpolate = 1,

    /// <summary>The mean over the interval that starts there, with each sample weighted by how long it stood.</summary>
    Mean = 2,
}

/// <summary>The choices for <see cref="TableReader"/>. Whatever is left unset is worked out from the file.</summary>
public sealed record TableOptions
{
    /// <summary>The columns to keep, where <c>*</c> stands for any text. Empty keeps them all.</summary>
    public IReadOnlyList<string> Tags { get; init; } = [];

    /// <summary>The columns to leave out, where <c>*</c> stands for any text.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>The first time to keep, in ISO 8601, or the first row's number in a table without times.</summary>
    public string? From { get; init; }

    /// <summary>The last time or row to keep. A date alone takes in the whole day.</summary>
    public string? To { get; init; }

    /// <summary>Numbers or words that stand for no value.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>The words or codes in a quality column that mean a good reading.</summary>
    public IReadOnlyList<string> GoodQuality { get; init; } = [];

    /// <summary>The step of a regular grid to put the rows on.</summary>
    public TimeSpan? Interval { get; init; }

    /// <summary>How values on the grid are found.</summary>
    public Resampling Resampling { get; init; }

    /// <summary>The longest gap to bridge on the grid. By default, ten times the tag's usual spacing.</summary>
    public TimeSpan? MaxGap { get; init; }

    /// <summary>The order of day, month and year.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>The character between cells. A space stands for any run of spaces.</summary>
    public char? Separator { get; init; }

    /// <summary>A point or a comma.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The encoding of a text file that has no byte-order mark.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>A worksheet's name, or its number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The line that holds the names, from 1, or 0 when there is none.</summary>
    public int? HeaderRow { get; init; }

    /// <summary>The time column's name or its number from 1, or <c>none</c>.</summary>
    public string? TimeColumn { get; init; }

    /// <summary>
    /// The columns whose cells name a row's series, by name or number. Several are joined with a point.
    /// </summary>
    public IReadOnlyList<string> TagColumns { get; init; } = [];

    /// <summary>The name or number of the column that holds the readings of a table with a row for each.</summary>
    public string? ValueColumn { get; init; }

    /// <summary>The arrangement of the readings.</summary>
    public TableLayout? Layout { get; init; }

    /// <summary>The file has a row for each tag and a column for each time.</summary>
    public bool Transpose { get; init; }

    /// <summary>A row with too few cells lacks its last values. Otherwise it is an error.</summary>
    public bool PadRows { get; init; }

    /// <summary>What earlier runs left, when the table is one part of a longer series.</summary>
    internal Series.Carry? Carry { get; init; }

    internal void Check()
    {
        Require.That(
            Interval is null || Interval >= TimeSpan.FromMilliseconds(1),
            "The interval must be at least a millisecond.");
        Require.That(
            Interval is null || Interval <= TimeSpan.FromDays(3660), "The interval must be at most ten years.");
        Require.That(MaxGap is null || MaxGap >= TimeSpan.Zero, "The longest gap cannot be negative.");
        Require.That(
            DecimalMark is null or '.' or ',', $"The decimal mark must be a point or a comma, not '{DecimalMark}'.");
        Require.That(
            Separator is null or '\t' or (>= ' ' and <= '~' and not '"'), $"'{Separator}' cannot be the separator.");
        Require.That(
            TagColumns.Count == 0 || Layout is null or TableLayout.Stacked,
            "Only the long layout has a column of tags.");
        Require.That(
            HeaderRow is null or >= 0, $"The header row must be a line's number, or 0 for none, not {HeaderRow}.");
    }
}
