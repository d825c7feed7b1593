namespace FastRecon.IO.Cells;

/// <summary>
/// Finds where a piece of text can be cut without splitting a row, which a quoted cell may spread over several lines.
/// </summary>
internal static class LineCutter
{
    /// <summary>
    /// Stands in for a quote inside a cell, as in <c>6" valve</c>. Sep would take it to open a quoted cell, and would
    /// join rows without a word.
    /// </summary>
    public const byte StrayQuote = 1;

    /// <summary>The length of the whole rows at the start of the text. Stray quotes are masked on the way.</summary>
    /// <param name="text">Starts at a row's start.</param>
    /// <param name="separator">The character between cells.</param>
    /// <param name="isLast">Nothing follows the text.</param>
    /// <param name="openQuote">The position of a quote that was not properly closed, or -1.</param>
    public static int WholeRows(Span<byte> text, char separator, bool isLast, out int openQuote)
    {
        // A final carriage return may be half of a line end.
        text = isLast ? text : text[..(text[..^(text[^1] == '\r' ? 1 : 0)].LastIndexOfAny((byte)'\n', (byte)'\r') + 1)];
        openQuote = -1;
        for (int at = 0, rowStart = 0; ;)
        {
            int skipped = text[at..].IndexOf((byte)'"'), quote = at + skipped;
            if (skipped < 0)
            {
                return text.Length;
            }

            rowStart = text[at..quote].LastIndexOfAny((byte)'\n', (byte)'\r') is >= 0 and int lineEnd
                ? at + lineEnd + 1
                : rowStart;
            bool opens = separator == ' '
                ? quote == rowStart || text[quote - 1] is (byte)' ' or (byte)'\t'
                : StartsCell(text[rowStart..quote], separator);
            int close = opens ? ClosingQuote(text, quote) : quote;
            bool closes = opens && close >= 0 && EndsCell(text[(close + 1)..], separator);
            if (close < 0 || (!closes && text[quote..close].ContainsAny((byte)'\n', (byte)'\r')))
            {
                openQuote = quote;
                return rowStart;
            }

            text[quote] = closes ? text[quote] : StrayQuote;
            at = closes ? close + 1 : quote + 1;
        }
    }

    public static int CountLines(ReadOnlySpan<byte> text)
    {
        int returns = text.Count((byte)'\r'), feeds = text.Count((byte)'\n');
        return returns == 0 || feeds == 0 ? returns + feeds : returns + feeds - text.Count("\r\n"u8);
    }

    private static bool StartsCell(ReadOnlySpan<byte> before, char separator) =>
        before.TrimEnd((byte)' ') is not [.., byte last] || last == separator;

    private static bool EndsCell(ReadOnlySpan<byte> after, char separator) =>
        (separator == ' ' ? after : after.TrimStart((byte)' ')) is not [byte next, ..] || next == separator
            || next is (byte)'\r' or (byte)'\n' or (byte)'\t';

    private static int ClosingQuote(ReadOnlySpan<byte> text, int open)
    {
        for (int at = open + 1; text[at..].IndexOf((byte)'"') is >= 0 and int skipped; at += 2)
        {
            at += skipped;
            if (at + 1 == text.Length || text[at + 1] != '"')
            {
                return at;
            }
        }

        return -1;
    }
}
