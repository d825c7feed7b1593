namespace FastRecon.IO;

/// <summary>What the reader has to tell the user. A second pass over the data repeats none of it.</summary>
internal sealed class Remarks
{
    private readonly List<string> _notes = [], _warnings = [];

    public IReadOnlyList<string> Notes => _notes;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>A choice that was made, or something that was left out as a matter of course.</summary>
    public void Note(string text) => Add(_notes, text);

    /// <summary>Something that may make the result wrong.</summary>
    public void Warn(string text) => Add(_warnings, text);

    private static void Add(List<string> list, string text)
    {
        if (!list.Contains(text))
        {
            list.Add(text);
        }
    }
}
