using System.IO.Compression;
using System.Xml;

namespace FastRecon.IO.Cells;

/// <summary>What an xlsx file's own XML says about a sheet, and the reading library does not pass on.</summary>
internal sealed class WorkbookMarkup
{
    // A column of formulas or of times shows itself in the first rows.
    private const int CellsJudged = 50_000;
    private bool _awaitsCalculation;
    private int _formulas, _zeroFormulas;
    private string? _firstFormula;

    public WorkbookMarkup()
    {
    }

    public WorkbookMarkup(ZipArchive archive, string sheet)
    {
        string? id = null, target = null;
        foreach (XmlReader element in Elements(archive, "xl/workbook.xml"))
        {
            CountsFrom1904 |= element.LocalName == "workbookPr" && element["date1904"] is "1" or "true";
            _awaitsCalculation |= element.LocalName == "calcPr" && element["fullCalcOnLoad"] is "1" or "true";
            id ??= element.LocalName == "sheet" && element["name"] == sheet ? RelationOf(element) : null;
        }

        foreach (XmlReader element in Elements(archive, "xl/_rels/workbook.xml.rels"))
        {
            target ??= id is not null && element["Id"] == id ? element["Target"] : null;
        }

        if (target?.EndsWith(".xml", StringComparison.OrdinalIgnoreCase) == true)
        {
            ReadCells(Elements(archive, target.StartsWith('/') ? target[1..] : $"xl/{target}"));
        }

        // Some libraries write 0 for every result, and ask Excel to work them out when the file is opened.
        Uncalculated ??= _awaitsCalculation && _formulas > 0 && _zeroFormulas == _formulas ? _firstFormula : null;
    }

    public bool CountsFrom1904 { get; }

    /// <summary>The address of the first formula that has no result.</summary>
    public string? Uncalculated { get; private set; }

    /// <summary>The columns with ISO times of day, to which the library adds today's date.</summary>
    public HashSet<int> ClockColumns { get; } = [];

    private static string? RelationOf(XmlReader sheet)
    {
        while (sheet.MoveToNextAttribute())
        {
            if (sheet.LocalName == "id")
            {
                return sheet.Value;
            }
        }

        return null;
    }

    private static IEnumerable<XmlReader> Elements(ZipArchive archive, string name)
    {
        if (archive.GetEntry(name) is not ZipArchiveEntry entry)
        {
            yield break;
        }

        using XmlReader reader = XmlReader.Create(entry.Open(), new() { CloseInput = true });
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.Element)
            {
                yield return reader;
            }
        }
    }

    private static int ColumnOf(string address) =>
        address.TakeWhile(char.IsAsciiLetterUpper)
            .Take(3)
            .Aggregate(0, (column, letter) => (26 * column) + letter - '@') - 1;

    private void ReadCells(IEnumerable<XmlReader> elements)
    {
        int cells = 0, column = -1;
        string? address = null, type = null, pending = null;
        foreach (XmlReader element in elements.TakeWhile(_ => cells < CellsJudged))
        {
            switch (element.LocalName)
            {
                case "row":
                    column = -1;
                    break;
                case "c":
                    Uncalculated ??= pending;
                    address = element["r"];
                    type = element["t"];
                    column = address is null ? column + 1 : ColumnOf(address);
                    cells++;
                    break;
                case "f":
                    pending = address ?? $"column {column + 1}";
                    _firstFormula ??= pending;
                    _formulas++;
                    break;
                case "v":
                    string value = !element.IsEmptyElement && element.Read() ? element.Value : "";
                    _zeroFormulas += pending is not null && value == "0" ? 1 : 0;
                    pending = value.Length == 0 && type != "str" ? pending : null;
                    if (type == "d" && value is ['T', ..] or [_, _, ':', ..])
                    {
                        ClockColumns.Add(column);
                    }

                    break;
            }
        }

        Uncalculated ??= cells < CellsJudged ? pending : null;
    }
}
