using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>How a text file separates its cells.</summary>
/// <param name="Separator">The character. A space stands for a run of blanks.</param>
/// <param name="ShortestRun">How many spaces make a separator. With two, cells may hold single spaces.</param>
/// <param name="Ruler">Where the spaces that separate are, if the file marks its columns.</param>
internal readonly record struct Dialect(char Separator, int ShortestRun = 1, Ruler? Ruler = null)
{
    private const int RowsJudged = 60;

    // Spaces also find the numbers inside names such as "Pump 3", so they have to win clearly.
    private const double SpacesHandicap = 0.75;

    // A mark that leaves values side by side in one cell is more likely their decimal comma.
    private const double GapsHandicap = 0.5;

    // In order of preference.
    private static readonly Dialect[] Candidates = [new('\t'), new(';'), new(','), new('|'), new(' ', 2), new(' ')];

    /// <summary>The dialect under which the most text reads as numbers and times.</summary>
    /// <param name="firstRows">The start of the file, split in a given dialect.</param>
    public static Dialect Sniff(Func<Dialect, List<string[]>> firstRows)
    {
        Dialect best = new(';');
        double bestScore = -1;
        List<string[]> bestRows = [];
        List<List<string[]>> regular = [];
        // Single spaces are tried only if wider gaps do not already make a table.
        foreach (Dialect candidate in Candidates.TakeWhile(_ => best.ShortestRun == 1))
        {
            List<string[]> rows = firstRows(candidate);
            if (candidate.Separator == ' ' && regular.Exists(other => Overrules(other, rows)))
            {
                continue;
            }

            double score = candidate.Score([.. rows.TakeLast(RowsJudged)]);
            if (score > bestScore)
            {
                best = candidate;
                bestScore = score;
                bestRows = rows;
            }

            if (candidate.Separator != ' ' && UsualWidth(rows) > 1)
            {
                regular.Add(rows);
            }
        }

        return best.Separator == ',' && IsOneColumnWithDecimalCommas(bestRows) ? new(';')
            : best.Separator == '\t' && IsAlignedWithTabs(bestRows) ? new(' ', 2)
            : best;
    }

    private static bool HasDigits(string[] row) => row.Any(cell => cell.Any(char.IsAsciiDigit));

    private static string[][] LastRows(List<string[]> rows) => [.. rows.Where(HasDigits).TakeLast(RowsJudged)];

    /// <summary>The number of cells that most rows with digits have, or 0.</summary>
    private static int UsualWidth(List<string[]> rows) => LastRows(rows) is string[][] judged
        ? judged.CountBy(row => row.Length).FirstOrDefault(width => 2 * width.Value > judged.Length).Key
        : 0;

    private static bool HasHeader(List<string[]> rows) => UsualWidth(rows) is > 1 and int width
        && rows.Exists(row => row.Length == width && !row.Any(IsValue));

    /// <summary>
    /// A character that gives every row the same shape is the separator, whether or not the times can be read, unless
    /// spaces do as well: they must fit the header too, and leave no such character between the values.
    /// </summary>
    private static bool Overrules(List<string[]> marked, List<string[]> spaced)
    {
        string[][] judged = LastRows(spaced);
        return 2 * judged.Count(row => row.Any(IsGlued)) > judged.Length
            || (HasHeader(marked)
                && !spaced.Exists(row => row.Length > 1 && !row.Any(IsValue) && row.Length >= UsualWidth(spaced) - 1));

        static bool IsGlued(string cell) => cell.Split(',', ';', '|') is { Length: > 1 } parts
            && !IsValue(cell) && parts.Any(part => NumberText.IsNumber(part.Trim('"')));
    }

    /// <summary>
    /// Runs of tabs line a report up for the eye: every row has as many entries, but not in the same cells.
    /// </summary>
    private static bool IsAlignedWithTabs(List<string[]> rows)
    {
        int[][] data = [.. LastRows(rows).Where(row => row.Any(IsValue)).Select(Filled)];
        if (data.Length == 0 || data.Any(row => row.Length != data[^1].Length))
        {
            return false;
        }

        int[][] headers =
            [.. rows.Where(row => !row.Any(IsValue)).Select(Filled).Where(row => row.Length == data[^1].Length)];
        return headers is [int[] names, ..] && data.Any(row => row.Except(names).Any(column => column > 0));

        static int[] Filled(string[] row) =>
            [.. Enumerable.Range(0, row.Length).Where(column => row[column].Length > 0)];
    }

    /// <summary>One name above rows such as <c>12,5</c>.</summary>
    private static bool IsOneColumnWithDecimalCommas(List<string[]> rows) =>
        rows[0].Length == 1 && rows.Skip(1)
            .All(row => row.Length == 1 || (row.Length == 2 && NumberText.TryParse(string.Join(',', row), ',', out _)));

    private static bool IsValue(string cell) =>
        NumberText.IsNumber(cell) || DateText.IsDate(cell) || ClockText.TryParse(cell, followsDate: false, out _);

    private static bool IsSeveralValues(string cell) =>
        cell.Split(' ') is { Length: > 1 } parts && parts.All(IsValue) && !DateText.IsDate(cell);

    public static bool HasGapBetweenValues(string cell)
    {
        string[] parts = cell.Split("  ", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return parts.Length > 1 && parts.All(part => NumberText.IsNumber(part)) && !DateText.IsDate(cell);
    }

    private double Score(string[][] rows)
    {
        string[][] withDigits = [.. rows.Where(HasDigits)];
        string[][] judged = withDigits.Length > 0 ? withDigits : rows, split = [.. judged.Where(row => row.Length > 1)];
        bool isSpaces = Separator == ' ';
        // Titles may outnumber the rows of a short table, but they hold no values.
        if (split.Length == 0 || (2 * split.Length <= judged.Length && !split.Any(row => row.Count(IsValue) > 1))
            || (ShortestRun > 1 && judged.Any(row => row.Any(IsSeveralValues))))
        {
            return -1;
        }

        double letters = split.SelectMany(row => row)
            .Where(cell => IsValue(cell)
                && !(isSpaces && cell.Contains(' ', StringComparison.Ordinal) && NumberText.IsNumber(cell)))
            // A comma after a time may as well be a separator as start a fraction of a second.
            .Sum(cell => cell.Count(letter => letter != ' ' && (letter != ',' || !cell.Contains(':'))));
        double regularity = (double)split.CountBy(row => row.Length).Max(width => width.Value) / split.Length;
        bool leavesGaps = 2 * split.Count(row => row.Any(HasGapBetweenValues)) > split.Length;
        return !isSpaces ? letters * (leavesGaps ? GapsHandicap : 1)
            : letters == 0 ? -1 : letters * regularity * SpacesHandicap;
    }
}
