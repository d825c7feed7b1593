using FastRecon.IO.Cells;

namespace FastRecon.IO.Layout;

/// <summary>A column of readings or of text.</summary>
internal sealed class Channel(string name, int column)
{
    public string Name { get; set; } = name;

    /// <summary>Its name says only that it holds values, or was made up for it.</summary>
    public bool IsNameless { get; } = name.Length == 0 || Vocabulary.IsValue(name.Split('(', '[')[0]);

    public int Column { get; } = column;

    public bool IsText { get; set; }

    /// <summary>In the pairs layout, the tag's own times.</summary>
    public TimeColumn? Time { get; init; }

    public QualityColumn? Quality { get; set; }

    /// <summary>The columns that hold the reading in rows where its own is empty.</summary>
    public int[] Alternatives { get; init; } = [];

    public CellUnits? Units { get; set; }
}

/// <summary>Everything that has been settled about one file, from which its rows can be read in any order.</summary>
internal sealed class FilePlan(CellSource source, Outline outline)
{
    public CellSource Source { get; } = source;

    public Outline Outline { get; } = outline;

    /// <summary>Where the file is, if it is one.</summary>
    public string? Path { get; init; }

    /// <summary>The folders such as <c>tag=flow</c> that the file lies in.</summary>
    public IEnumerable<(string Key, string Value)> Partitions => (Path ?? "").Split('/', '\\').SkipLast(1)
        .Select(folder => folder.Split('=', 2)).Where(parts => parts.Length == 2)
        .Select(parts => (parts[0], Uri.UnescapeDataString(parts[1])));

    /// <summary>In the stacked layout, the columns whose cells are joined to name a series.</summary>
    public int[] KeyColumns { get; set; } = [];

    /// <summary>In the stacked layout, what the file's own name adds before each of its series.</summary>
    public string? Prefix { get; set; }

    /// <summary>
    /// Its series come from devices or files of their own, which are seldom read at the very same instant.
    /// </summary>
    public bool IsPolled => Layout == TableLayout.Stacked && (Prefix is not null || Channels.Count > 1);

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

    public TimeColumn[] TimeColumns =>
        Time is null ? [.. Channels.Select(channel => channel.Time).OfType<TimeColumn>()] : [Time];

    public bool IsPartition(string name) =>
        Partitions.Any(folder => folder.Key.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The rows from the first of the data on.</summary>
    public IEnumerable<CellRows> DataRows() => Source.Rows().Where(row => row.Line >= Outline.FirstLine
        && (Source.HasNames || !(IsComment(row) || IsRepeatedHeading(row))));

    /// <summary>
    /// A label or a tag may start with #, so in such a column only a line without other cells is a comment.
    /// </summary>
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
