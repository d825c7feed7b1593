using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>A column that says whether a reading is good. Vendors' codes contradict each other: 0 is good in PI and bad in OPC.</summary>
internal sealed class QualityColumn
{
    private const int OpcGood = 192, OpcGoodBit = 128;

    private static readonly string[] GoodWords = ["good", "ok", "true", "valid", "yes", "normal", "gut", "bon", "buen", "bom", "buon", "goed"];

    private static readonly string[] BadWords =
        ["bad", "uncertain", "questionable", "doubtful", "suspect", "false", "no", "invalid", "fail", "stale", "schlecht", "unsicher", "mauvais", "mal"];

    private readonly IReadOnlyList<string> _given;
    private readonly double? _goodCode;
    private readonly bool _isOpc;

    public QualityColumn(int column, FilePlan plan, TableOptions options, Remarks remarks)
    {
        (Column, _given) = (column, options.GoodQuality);
        string name = plan.Outline.Names[column], key = Vocabulary.Key(name);
        double[] codes = [.. plan.Outline.Cells(column).Select(cell => NumberText.TryParseEitherMark(cell, out double code) ? code : double.NaN)
            .Where(code => !double.IsNaN(code)).Distinct().Order()];
        _isOpc = key.EndsWith("opcquality", StringComparison.Ordinal) || codes.Any(code => code is OpcGoodBit or (>= OpcGood and <= 255));
        _goodCode = key.Contains("valid", StringComparison.Ordinal) || key.EndsWith("good", StringComparison.Ordinal) ? 1
            : codes.Contains(100) ? 100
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

    /// <summary>The cells say that this is a quality, whatever its name suggests: a pump's status of 0 or 1 is a reading.</summary>
    public static bool Shows(IEnumerable<string> cells, TableOptions options) => cells.Any(cell =>
        cell == "192" || cell.StartsWith("good", StringComparison.OrdinalIgnoreCase) || options.GoodQuality.Contains(cell, StringComparer.OrdinalIgnoreCase));

    public bool IsGood(CellRows row, CellSource source)
    {
        ReadOnlySpan<char> text = row[Column];
        if (text.IsEmpty || _given.Count > 0)
        {
            return text.IsEmpty || _given.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase);
        }

        bool? isGood = NumberText.TryParseEitherMark(text, out double code) ? IsGood(code)
            : StartsWithAny(text, GoodWords) ? true
            : StartsWithAny(text, BadWords) || Vocabulary.IsStatus(text.ToString()) ? false : null;
        return isGood ?? throw source.Error(row.Line, $"the quality {Wording.Quote(text)} could be good or bad. Name the good ones with --good-quality.");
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
