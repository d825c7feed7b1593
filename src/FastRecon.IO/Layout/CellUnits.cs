using System.Buffers;
using System.Collections.Concurrent;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Reads a column whose numbers are each followed by a unit, as in <c>10.5 m³/h</c>.</summary>
/// <param name="unit">The column's unit, or null where each tag in it has its own.</param>
internal sealed class CellUnits(string? unit)
{
    private const int LongestUnit = 12;

    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789+-−.,' \u00A0\u202F");

    // Dashboards choose a prefix for each value. These are the units that are known to take one.
    private static readonly string[] Scalable =
        ["W", "Wh", "V", "A", "VA", "var", "VAr", "Hz", "Pa", "bar", "J", "N", "Nm", "g", "L", "l", "Ω", "B", "m", "s"];

    private static readonly string[] Binary = ["B", "KiB", "MiB", "GiB", "TiB"];

    private readonly ConcurrentDictionary<string, string> _byTag = [];

    /// <summary>Marks the columns in which most numbers have a unit.</summary>
    public static void Find(FilePlan plan, Remarks remarks)
    {
        foreach (Channel channel in plan.Channels.Where(channel => !channel.IsText))
        {
            string[] cells = [.. plan.Outline.Cells(channel.Column).Where(cell => cell.Any(char.IsAsciiDigit))];
            string[] units = [.. cells.Select(UnitOf).OfType<string>()];
            if (units.Length == 0)
            {
                continue;
            }

            string usual = units.CountBy(found => found).MaxBy(count => count.Value).Key;
            if (plan.Layout == TableLayout.Stacked ? units.Count(Vocabulary.IsUnit) > 1
                : 2 * units.Count(found => Converts(found, usual)) > cells.Length)
            {
                channel.Units = new(plan.Layout == TableLayout.Stacked ? null : usual);
                string which = plan.Layout == TableLayout.Stacked
                    ? "the units after them"
                    : $"their unit {Wording.Quote(usual)}";
                remarks.Note($"{plan.Source.Name}: the readings under '{channel.Name}' were parted from {which}.");
            }
        }
    }

    /// <summary>A number with a unit that is known to be one.</summary>
    public static bool IsQuantity(string cell) => UnitOf(cell) is string found && Vocabulary.IsUnit(found);

    /// <summary>The text before any unit.</summary>
    public static ReadOnlySpan<char> NumberOf(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExcept(NumberLetters);
        while (end > 0 && text[end..] is ['e' or 'E', '+' or '-' or (>= '0' and <= '9'), ..])
        {
            end = text[(end + 2)..].IndexOfAnyExceptInRange('0', '9') is >= 0 and int more ? end + 2 + more : -1;
        }

        return end < 0 ? text : text[..end].TrimEnd();
    }

    /// <summary>The reading in the column's own unit, or in the one that its tag had first.</summary>
    public bool TryRead(ReadOnlySpan<char> text, char mark, string tag, out double value)
    {
        ReadOnlySpan<char> number = NumberOf(text);
        if (!NumberText.TryParse(number, mark, out value))
        {
            return false;
        }

        ReadOnlySpan<char> written = text[number.Length..].Trim();
        string expected = unit ?? _byTag.GetOrAdd(tag, written.ToString());
        if (written.SequenceEqual(expected))
        {
            return true;
        }

        int? power = unit is null
            ? throw new FormatException(
                $"'{tag}' is given both in {Wording.Quote(expected)} and in {Wording.Quote(written)}.")
            : Power(written.ToString(), unit);
        if (power is null && BinaryFactor(written.ToString(), expected) is double factor)
        {
            value *= factor;
            return true;
        }

        // Moving the exponent keeps the nearest double, which multiplying would not.
        return power is not null && NumberText.TryParse($"{number}e{power}", mark, out value);
    }

    private static string? UnitOf(string cell)
    {
        ReadOnlySpan<char> number = NumberOf(cell);
        string found = cell[number.Length..].Trim();
        if (found.Length is 0 or > LongestUnit || found.Contains(' ') || !NumberText.IsNumber(number))
        {
            return null;
        }

        // 12A may be a batch, and 12 A is a current.
        bool isApart = char.IsWhiteSpace(cell[number.Length]);
        bool isWord = char.IsLetter(found[0]) || found[0] is '%' or '°' or '℃' or '€' or '/';
        return isWord && (isApart || (Vocabulary.IsUnit(found) && !(found.Length == 1 && char.IsLetter(found[0]))))
            ? found
            : null;
    }

    private static bool Converts(string from, string to) => (Power(from, to) ?? BinaryFactor(from, to)) is not null;

    private static double? BinaryFactor(string from, string to) => Binary.Contains(from) && Binary.Contains(to)
        ? Math.Pow(1024, Array.IndexOf(Binary, from) - Array.IndexOf(Binary, to))
        : null;

    /// <summary>The power of ten that turns one unit into another, if only their prefixes differ.</summary>
    private static int? Power(string from, string to) => from == to ? 0 : Scalable
        .Where(root => from.EndsWith(root, StringComparison.Ordinal) && to.EndsWith(root, StringComparison.Ordinal))
        .Select(root => Prefix(from[..^root.Length]) - Prefix(to[..^root.Length]))
        .FirstOrDefault(power => power is not null);

    private static int? Prefix(string prefix) => prefix switch
    {
        "" => 0,
        "µ" or "μ" or "u" => -6,
        "m" => -3,
        "h" => 2,
        "k" => 3,
        "M" => 6,
        "G" => 9,
        _ => null,
    };
}
