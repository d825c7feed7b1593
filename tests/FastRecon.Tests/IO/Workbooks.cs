using System.IO.Compression;
using System.Text;

namespace FastRecon.Tests.IO;

/// <summary>Builds the smallest workbooks that the two Excel formats allow.</summary>
internal static class Workbooks
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Package = "http://schemas.openxmlformats.org/package/2006/relationships";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static byte[] Xlsx(params (string Name, object[][] Rows)[] sheets) => Xlsx("", sheets);

    /// <summary>A workbook with some settings, as XML.</summary>
    public static byte[] Xlsx(string settings, params (string Name, object[][] Rows)[] sheets)
    {
        using MemoryStream bytes = new();
        using (ZipArchive zip = new(bytes, ZipArchiveMode.Create))
        {
            string list = string.Concat(
                sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='s{i}'/>"));
            string links = string.Concat(sheets.Select(
                (_, i) => $"<Relationship Id='s{i}' Type='{Relations}/worksheet' Target='worksheets/{i}.xml'/>"));
            string styles = $"<Relationship Id='styles' Type='{Relations}/styles' Target='styles.xml'/>";
            Add(
                zip,
                "xl/workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'>{settings}<sheets>{list}</sheets></workbook>");
            Add(zip, "xl/_rels/workbook.xml.rels", $"<Relationships xmlns='{Package}'>{links}{styles}</Relationships>");
            Add(
                zip,
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs><xf/><xf numFmtId='22'/></cellXfs></styleSheet>");
            foreach ((int i, (_, object[][] rows)) in sheets.Index())
            {
                string data = string.Concat(rows.Select(row => $"<row>{string.Concat(row.Select(Cell))}</row>"));
                Add(
                    zip,
                    $"xl/worksheets/{i}.xml",
                    $"<worksheet xmlns='{Main}'><sheetData>{data}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    /// <summary>
    /// A BIFF8 stream in a compound file: a header, a sector of allocations, a directory and eight sectors of records.
    /// </summary>
    public static byte[] Xls(object[][] rows)
    {
        const int Sector = 512, End = -2, Free = -1, StreamBytes = 8 * Sector;
        byte[] file = new byte[(3 * Sector) + StreamBytes];
        using BinaryWriter writer = new(new MemoryStream(file));
        writer.Write([0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1]);
        Put(
            24,
            [0x0003_003E, 0x0009_FFFE, 6, 0, 0, 1, 1, 0, StreamBytes, End, 0, End, 0, 0, .. Enumerable.Repeat(
                Free, 108)]);
        Put(Sector, [-3, End, 3, 4, 5, 6, 7, 8, 9, End, .. Enumerable.Repeat(Free, 118)]);
        Entry(2 * Sector, "Root Entry", kind: 5, child: 1, start: End, length: 0);
        Entry((2 * Sector) + 128, "Workbook", kind: 2, child: Free, start: 2, length: StreamBytes);

        writer.Seek(3 * Sector, SeekOrigin.Begin);
        Record(0x809, [0, 6, 5, 0, .. new byte[12]]);
        Record(0x85, [37, 0, 0, 0, 0, 0, 1, 0, (byte)'S']);
        Record(0x0A, []);
        Record(0x809, [0, 6, 16, 0, .. new byte[12]]);
        foreach ((int row, int column, object cell) in
            rows.SelectMany((cells, row) => cells.Select((cell, column) => (row, column, cell))))
        {
            byte[] value = cell is string text
                ? [(byte)text.Length, 0, 0, .. Encoding.Latin1.GetBytes(text)]
                : BitConverter.GetBytes((double)cell);
            Record(cell is string ? 0x204 : 0x203, [(byte)row, 0, (byte)column, 0, 0, 0, .. value]);
        }

        Record(0x0A, []);
        return file;

        void Put(int at, int[] numbers)
        {
            writer.Seek(at, SeekOrigin.Begin);
            Array.ForEach(numbers, writer.Write);
        }

        void Entry(int at, string name, int kind, int child, int start, int length)
        {
            Encoding.Unicode.GetBytes(name).CopyTo(file, at);
            Put(at + 64, [(2 * (name.Length + 1)) | (kind << 16) | (1 << 24), Free, Free, child]);
            Put(at + 116, [start, length]);
        }

        void Record(int id, byte[] body) => writer.Write([(byte)id, (byte)(id >> 8), (byte)body.Length, 0, .. body]);
    }

    private static string Cell(object value) => value switch
    {
        "#N/A" => "<c t='e'><v>#N/A</v></c>",
        string and ['<', ..] => (string)value,
        DateTime time => $"<c s='1'><v>{time.ToOADate()}</v></c>",
        string text => $"<c t='inlineStr'><is><t>{text}</t></is></c>",
        _ => $"<c><v>{value}</v></c>",
    };

    private static void Add(ZipArchive zip, string name, string xml)
    {
        using StreamWriter writer = new(zip.CreateEntry(name).Open());
        writer.Write(xml);
    }
}
