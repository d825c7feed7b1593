using System.Globalization;

namespace FastRecon.IO.Values;

/// <summary>Pieces of messages for people.</summary>
internal static class Wording
{
    private const int LongestQuote = 60;

    /// <summary>Users' text in quotes, cut short and without control characters.</summary>
    public static string Quote(ReadOnlySpan<char> text) => text.Length > LongestQuote
        ? $"'{Printable(text[..LongestQuote].ToString())}...'"
        : $"'{Printable(text.ToString())}'";

    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string List(IEnumerable<string> items, int most = 6)
    {
        string[] all = [.. items];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    public static string Duration(TimeSpan span) => Durations.Describe(span);
}
