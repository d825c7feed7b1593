using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// A column that says whether a reading is good. Vendors' codes contradict each other: 0 is good in PI and bad in OPC.
/// </summary>
internal sealed class QualityColumn
{
    private const int OpcGood = 192, OpcGoodBit = 128;

    // A quality has few codes, where a reading such as a steam's quality has many values.
    private const int MostCodes = 8;

    // A point in alarm, or set by hand, still has a true reading.
    private static readonly string[] GoodWords =
    [
        "good", "ok", "true", "valid", "yes", "normal", "gut", "bon", "buen", "bom", "buon", "goed", "alarm",
        "unackedalarm", "overridden",
    ];

    private static readonly string[] BadWords =
    [
        "bad", "uncertain", "questionable", "doubtful", "suspect", "false", "no", "invalid", "fail", "stale", "fault",
        "down", "disabled", "error", "schlecht", "unsicher", "mauvais", "mal",
    ];

    private readonly IReadOnlyList<string> _given;
    private readonly Outline _outline;
    private readonly double? _goodCode;
    private readonly bool _isOpc, _isBlankWhenGood;

    public QualityColumn(int column, FilePlan plan, TableOptions options, Remarks remarks)
    {
        Column = column;
        _given = options.GoodQuality;
        string name = plan.Outline.Names[column], key = Vocabulary.Key(name);
        double[] codes = [.. plan.Outline
            .Cells(column)
            .Select(cell => NumberText.TryParseEitherMark(cell, out double code) ? code : double.NaN)
            .Where(code => !double.IsNaN(code)).Distinct().Order()];
        _outline = plan.Outline;
        _isBlankWhenGood = 2 * plan.Outline.Cells(column).Count() < plan.Outline.Body.Length;
        _isOpc = key.EndsWith("opcquality", StringComparison.Ordinal)
            || codes.Any(code => code is OpcGoodBit or (>= OpcGood and <= 255));
        _goodCode = key.Contains("valid", StringComparison.Ordinal)
            || key.EndsWith("good", StringComparison.Ordinal) ? 1
            : codes.Contains(100) || key.EndsWith("confidence", StringComparison.Ordinal) ? 100
            : codes.Length == 1 ? codes[0]
            // PI's system states are negative, and OPC UA's bad codes have a high bit set.
            : codes.Contains(0) && codes.All(code => code is <= 0 or >= 1 << 30) ? 0
            : null;
        if (_given.Count == 0 && codes.Length > 0)
        {
            string good = _isOpc ? "OPC codes from 128 to 255 mean" : $"{_goodCode} means";
            remarks.Note($"{plan.Source.Name}: in a quality column, {good} a good reading (see --good-quality).");
        }
    }

    public int Column { get; }

    /// <summary>Both name and cells say that this is a quality. A pump's status of 0 or 1 is a reading.</summary>
    public static bool Shows(Outline outline, int column, TableOptions options)
    {
        string name = outline.Names[column];
        return Vocabulary.Stem(name, Vocabulary.IsQuality) != name && HasMarks(outline, column, options);
    }

    /// <summary>As <c>FI-101.Quality</c> is for <c>FI-101</c> or <c>FI-101.Value</c>.</summary>
    public static bool IsNamedFor(string quality, string tag) => Vocabulary.Stem(quality, Vocabulary.IsQuality)
        .Equals(Vocabulary.Stem(tag, Vocabulary.IsValue), StringComparison.OrdinalIgnoreCase);

    /// <summary>The quality in a table with a row for each reading, or -1.</summary>
    public static int FindForRow(Outline outline, int[] columns, TableOptions options)
    {
        string[] names = outline.Names;
        // Beside several readings, a status may be one more of them.
        bool hasOneReading = names.Any(Vocabulary.IsValue) || options.ValueColumn is not null
            || columns.Count(column => outline.Kind(column) == CellKind.Number
                && !Vocabulary.IsQuality(names[column])) <= 1;
        return columns
            .Where(column => names[column].Length == 0 ? IsUnnamedQuality(outline, column, options)
                : Vocabulary.IsQuality(names[column])
                    && ((hasOneReading && !Vocabulary.IsFlag(names[column])) || HasMarks(outline, column, options)))
            .OrderByDescending(column => Vocabulary.Key(names[column]) == "opcquality")
            .ThenBy(column => names[column].Length == 0)
            .FirstOrDefault(-1);
    }

    public bool IsGood(CellRows row, CellSource source) => Judge(row) ?? throw source.Error(
        row.Line,
        $"the quality {Wording.Quote(row[Column])} could be good or bad. Name the good ones with --good-quality. "
            + $"The first rows have {CodesSeen()}.");

    /// <summary>Whether the row's reading is good, or null if that is in doubt.</summary>
    public bool? Judge(CellRows row)
    {
        if (_given.Count == 0 && row.TryPlainNumber(Column, '.', out double plain) && IsGood(plain) is bool known)
        {
            return known;
        }

        ReadOnlySpan<char> text = row[Column];
        if (text.IsEmpty || _given.Count > 0)
        {
            return text.IsEmpty || _given.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase);
        }

        return NumberText.TryParseEitherMark(text, out double code) ? IsGood(code)
            : IsGood(text) ?? (_isBlankWhenGood ? false : null);
    }

    private string CodesSeen() =>
        Wording.List(_outline.Cells(Column).Distinct().Select(cell => Wording.Quote(cell)).DefaultIfEmpty("none"));

    private static bool IsUnnamedQuality(Outline outline, int column, TableOptions options) =>
        (outline.Kind(column) != CellKind.Number || column > 2) && outline.Cells(column).Distinct().Count() <= 4
        && HasMarks(outline, column, options);

    private static bool HasMarks(Outline outline, int column, TableOptions options)
    {
        string[] cells = [.. outline.Cells(column).Distinct()];
        string key = Vocabulary.Key(outline.Names[column]);
        if (outline.Kind(column) == CellKind.Number && (cells.Length > MostCodes || !outline.IsWholeNumbers(column)))
        {
            return false;
        }

        bool isGrade = key.EndsWith("confidence", StringComparison.Ordinal)
            || (key.EndsWith("quality", StringComparison.Ordinal) && cells.All(cell => cell is "100" or "0" or "-1"));
        bool isValidity = key.Contains("valid", StringComparison.Ordinal) && cells.All(cell => cell is "0" or "1");
        return cells.Any(cell => cell == "192" || cell.StartsWith("good", StringComparison.OrdinalIgnoreCase)
                || options.GoodQuality.Contains(cell, StringComparer.OrdinalIgnoreCase)
                || (isGrade && cell == "100") || (isValidity && cell == "1"))
            || (cells.Any(cell => Vocabulary.Key(cell) is "ok" or "valid")
                && cells.All(cell => IsGood(cell) is not null));
    }

    /// <summary>A word, or several in braces of which none may be bad.</summary>
    private static bool? IsGood(ReadOnlySpan<char> text)
    {
        if (text is not ['{', ..] || !text.Contains('}'))
        {
            return StartsWithAny(text, GoodWords) ? true
                : StartsWithAny(text, BadWords) || Vocabulary.IsStatus(text.ToString()) ? false : null;
        }

        string[] words =
            text[1..text.IndexOf('}')].ToString().Split([',', ' ', '{'], StringSplitOptions.RemoveEmptyEntries);
        return words.Aggregate((bool?)true, (all, word) => all & IsGood(word));
    }

    private static bool StartsWithAny(ReadOnlySpan<char> text, string[] words)
    {
        foreach (string word in words)
        {
            if (text.StartsWith(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A column that began with one code and then shows OPC's good one was wrongly judged.</summary>
    private bool? IsGood(double code) => _isOpc ? code is >= 0 and < ushort.MaxValue && ((int)code & OpcGoodBit) != 0
        : _goodCode is null || code == OpcGood ? null : code == _goodCode;
}
