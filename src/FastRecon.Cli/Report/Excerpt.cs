namespace FastRecon.Cli.Report;

/// <summary>The start of a list, with its whole length, so that the page can say what was cut.</summary>
internal sealed record Excerpt(long Total, IReadOnlyList<object> Items)
{
    public const int MostTableRows = 500;

    public static Excerpt Of<T>(IEnumerable<T> all, int most, Func<T, object>? describe = null) where T : notnull
    {
        T[] items = [.. all];
        return new(items.Length, [.. items.Take(most).Select(item => describe?.Invoke(item) ?? item)]);
    }

    /// <summary>Groups of names, such as the tags that cannot be told apart.</summary>
    public static Excerpt OfGroups(IEnumerable<IReadOnlyList<string>> groups) => Of(groups, 50, group => Of(group, 20));

    public static string Text(string text, int longest) =>
        text.Length <= longest ? text : $"{text[..(char.IsHighSurrogate(text[longest - 1]) ? longest - 1 : longest)]}…";
}
