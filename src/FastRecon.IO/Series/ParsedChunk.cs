using System.Runtime.InteropServices;

namespace FastRecon.IO.Series;

/// <summary>Counts bad readings by tag.</summary>
internal sealed class BadReadingTally
{
    private readonly Dictionary<string, (long Count, string Example)> _tags = [];

    public IEnumerable<BadReadings> Tags =>
        _tags.Select(tag => new BadReadings(tag.Key, tag.Value.Count, tag.Value.Example));

    public void Add(string tag, ReadOnlySpan<char> example, long count = 1)
    {
        ref (long Count, string Example) entry =
            ref CollectionsMarshal.GetValueRefOrAddDefault(_tags, tag, out bool isKnown);
        entry = (entry.Count + count, isKnown ? entry.Example : example.ToString());
    }
}

/// <summary>A row that is not data. It is a footer if no data follow it, and otherwise an error.</summary>
internal sealed record StrayRow(long Line, string Text, InputException Error, int RowsBefore);

/// <summary>The rows of one piece of a file, and what was skipped in it.</summary>
internal sealed class ParsedChunk(TableBlock block, double progress)
{
    public TableBlock Block { get; } = block;

    public double Progress { get; } = progress;

    public BadReadingTally Bad { get; } = new();

    public List<StrayRow> Strays { get; } = [];

    public int Headings { get; set; }

    public int Comments { get; set; }

    public int EmptyRows { get; set; }

    /// <summary>Text that has digits in it but is not a number, such as <c>12.5 kg</c>.</summary>
    public (long Line, string Text)? NearNumber { get; set; }
}
