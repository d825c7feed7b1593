namespace FastRecon.IO.Values;

/// <summary>Keeps users' text harmless in a spreadsheet, and columns' names distinct.</summary>
internal static class Names
{
    /// <summary>A spreadsheet would run this text as a formula, unless an apostrophe came first.</summary>
    public static bool LooksLikeFormula(ReadOnlySpan<char> text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && !NumberText.IsNumber(text);

    /// <summary>A cell's text without the apostrophe that kept it from being a formula.</summary>
    public static ReadOnlySpan<char> Unguarded(ReadOnlySpan<char> text) =>
        text is ['\'', ..] && LooksLikeFormula(text[1..]) ? text[1..] : text;

    /// <summary>The second <c>flow</c> becomes <c>flow_2</c>. Names that are already unique never change.</summary>
    public static string[] Distinct(IReadOnlyList<string> names)
    {
        HashSet<string> taken = [.. names];
        Dictionary<string, int> copies = [];
        return [.. names.Select(name => copies.TryAdd(name, 1) ? name : Rename(name))];

        string Rename(string name)
        {
            while (!taken.Add($"{name}_{++copies[name]}"))
            {
            }

            return $"{name}_{copies[name]}";
        }
    }
}
