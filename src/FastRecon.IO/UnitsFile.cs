using System.Text;
using System.Text.Unicode;
using FastRecon.IO.Cells;
using FastRecon.IO.Values;
using FastRecon.IO.Writing;
using FastRecon.Monitoring;
using nietras.SeparatedValues;

namespace FastRecon.IO;

/// <summary>A CSV table of <c>tag,unit</c>, which says which tags of a site are judged together.</summary>
public static class UnitsFile
{
    private const string Separators = ",;\t";

    /// <summary>Reads the table, with or without its header. A tag with an empty unit is watched by itself.</summary>
    /// <exception cref="InputException">It is no such table.</exception>
    public static IReadOnlyList<UnitMember> Read(Stream csv)
    {
        List<(int Line, string[] Cells)> rows = [.. Rows(Decode(csv))];
        NameIndex header = new(rows.FirstOrDefault().Cells ?? []);
        bool hasHeader = header.Find("tag") >= 0;
        int tag = hasHeader ? header.Find("tag") : 0, unit = hasHeader ? header.Find("unit") : 1;
        Require.That(rows.Count > (hasHeader ? 1 : 0), "It names no tag. It must be a table of tag,unit.");
        Require.That(
            unit >= 0 && rows[0].Cells.Length > 1 && (hasHeader || rows[0].Cells.Length == 2),
            $"Line {rows[0].Line}: it must be a table of two columns, tag and unit.");
        return [.. rows.Skip(hasHeader ? 1 : 0).Select(row => Member(row.Line, row.Cells))];

        UnitMember Member(int line, string[] cells)
        {
            Require.That(
                cells.Length <= rows[0].Cells.Length,
                $"Line {line} has too many cells. Quote a name that holds a comma.");
            Require.That(cells.ElementAtOrDefault(tag) is { Length: > 0 }, $"Line {line} has no tag.");
            return new(cells[tag], cells.ElementAtOrDefault(unit) is { Length: > 0 } name ? name : null);
        }
    }

    /// <summary>Writes the table.</summary>
    public static void Write(Stream csv, IEnumerable<UnitMember> members)
    {
        CsvText.Header(["tag", "unit"]).MoveTo(csv);
        foreach (UnitMember member in members)
        {
            CsvText.Header([member.Tag, member.Unit ?? ""]).MoveTo(csv);
        }
    }

    private static string Decode(Stream csv)
    {
        using MemoryStream copy = new();
        csv.CopyTo(copy);
        byte[] bytes = copy.ToArray();
        (Encoding? encoding, int mark) = TextEncodings.Detect(bytes, given: null);
        encoding ??= Utf8.IsValid(bytes) ? Encoding.UTF8 : TextEncodings.Western;
        string text = encoding.GetString(bytes.AsSpan(mark));
        Require.That(!text.Contains('\0', StringComparison.Ordinal), "It is not text. Save it as CSV.");
        Require.That(text.AsSpan().Count('"') % 2 == 0, "A quote is never closed.");
        return text;
    }

    private static IEnumerable<(int Line, string[] Cells)> Rows(string text)
    {
        string first = text.TrimStart().Split('\n', 2)[0];
        char separator = Separators.MaxBy(each => first.AsSpan().Count(each));
        SepReaderOptions options =
            new(new Sep(separator)) { HasHeader = false, Unescape = true, DisableColCountCheck = true };
        using SepReader reader = options.FromText(text);
        for (int line = 1; reader.MoveNext(); line++)
        {
            string[] cells =
                [.. reader.Current[..].ToStringsArray().Select(cell => Names.Unguarded(cell).Trim().ToString())];
            if (cells.Any(cell => cell.Length > 0))
            {
                yield return (line, cells);
            }
        }
    }
}
