using System.Text.RegularExpressions;

namespace FastRecon.Cli.Databases;

/// <summary>The end of a period that a parameter stands for.</summary>
internal enum Bound
{
    From,
    To,
}

/// <summary>A user's SQL, and the places of <c>@from</c> and <c>@to</c> outside its strings and comments.</summary>
internal sealed partial class QueryText(string sql)
{
    /// <summary>The parameters in the order in which they stand, each as often as it does.</summary>
    public Bound[] Parameters { get; } = [.. Pieces().Matches(sql).Where(piece => piece.Groups["name"].Success)
        .Select(piece => Enum.Parse<Bound>(piece.Groups["name"].Value, ignoreCase: true))];

    /// <summary>
    /// The SQL with a driver's own marks, given each one's number from 1. No value is ever put in the text.
    /// </summary>
    public string With(Func<int, string> mark)
    {
        int count = 0;
        return Pieces().Replace(sql, piece => piece.Groups["name"].Success ? mark(++count) : piece.Value);
    }

    [GeneratedRegex(
        """'[^']*'|"[^"]*"|--[^\n]*|/\*[\s\S]*?\*/|(?<![\w@])@(?<name>from|to)\b""", RegexOptions.IgnoreCase)]
    private static partial Regex Pieces();
}
