using System.Globalization;

namespace FastRecon.IO.Values;

/// <summary>Reads numbers as people and spreadsheets spell them.</summary>
internal static class NumberText
{
    private const int Longest = 400;
    private const NumberStyles Unsigned = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    public static char OtherMark(char mark) => mark == '.' ? ',' : '.';

    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value) =>
        PlainNumber.TryParse(text, mark, out value) || TryParseSpelled(text, mark, out value);

    public static bool TryParseEitherMark(ReadOnlySpan<char> text, out double value) =>
        TryParse(text, '.', out value) || TryParse(text, ',', out value);

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParseEitherMark(text, out _);

    private static bool TryParseSpelled(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = double.PositiveInfinity;
        text = text.ContainsAnyInRange('０', '９') ? string.Concat(text.ToString().Select(Narrow)) : text;
        bool isNegative = TakeSign(ref text);
        bool isNumber = text is "∞" || text.Equals("inf", StringComparison.OrdinalIgnoreCase)
            || text.Equals("infinity", StringComparison.OrdinalIgnoreCase)
            || (text.Length is > 0 and <= Longest && (char.IsAsciiDigit(text[0]) || text[0] == mark)
                && TryParseSize(text, mark, out value));
        value = isNegative ? -value : value;
        return isNumber;
    }

    /// <summary>East Asian keyboards type full-width digits and signs.</summary>
    private static char Narrow(char letter) => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter;

    private static bool TakeSign(ref ReadOnlySpan<char> text)
    {
        // Spreadsheets mark a number kept as text with an apostrophe, or as ="12".
        text = text is ['=', '"', .., '"'] ? text[2..^1] : text is ['\'', ..] ? text[1..] : text;
        bool isNegative = text is ['-' or '−' or '–', ..] or [.., '-'] or ['(', .., ')'];
        text = text switch
        {
            ['-' or '−' or '–' or '+', ..] => text[1..],
            ['(', .., ')'] => text[1..^1],
            [.., '-'] => text[..^1],
            _ => text,
        };
        return isNegative;
    }

    private static bool TryParseSize(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        int end = text.IndexOfAny(mark, 'e', 'E') is >= 0 and int found ? found : text.Length, length = 0;
        if (!IsWholeNumber(text[..end], mark) || text[^1] is ',' or '\0' || (mark == ',' && text[end..].Contains('.')))
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            if (i >= end || char.IsAsciiDigit(text[i]))
            {
                plain[length++] = text[i] == mark ? '.' : text[i] == '−' ? '-' : text[i];
            }
        }

        return double.TryParse(plain[..length], Unsigned, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Digits alone, or in threes with one kind of separator. The Indian 12,34,567 counts too.</summary>
    private static bool IsWholeNumber(ReadOnlySpan<char> text, char mark)
    {
        int first = text.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return true;
        }

        char separator = text[first];
        if (first is 0 or > 3 || text[0] == '0'
            || !(separator == OtherMark(mark) || separator is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '’'))
        {
            return false;
        }

        ReadOnlySpan<char> groups = text[(first + 1)..];
        foreach (Range range in groups.Split(separator))
        {
            ReadOnlySpan<char> group = groups[range];
            bool mayBePair = separator == ',' && range.End.Value < groups.Length;
            if (group.ContainsAnyExceptInRange('0', '9') || !(group.Length == 3 || (mayBePair && group.Length == 2)))
            {
                return false;
            }
        }

        return true;
    }
}
