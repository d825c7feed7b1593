using System.Globalization;
using System.IO.Compression;
using System.Text;
using FastRecon.IO.Cells;

namespace FastRecon.Tests.IO;

/// <summary>A random table, written in a random layout and dialect by code that shares nothing with the reader.</summary>
internal sealed class RandomExport
{
    private static readonly string[] DateFormats =
    [
        "s", "yyyy-MM-dd HH:mm:ss.fff", "dd.MM.yyyy HH:mm:ss", "d/M/yy H:mm:ss", "M/d/yyyy h:mm:ss tt", "dd-MMM-yy HH:mm:ss", "MMM d, yyyy HH:mm:ss",
        "serial", "unix",
    ];

    private readonly Random _random;
    private readonly NumberFormatInfo _numbers;
    private readonly string _separator, _dateFormat, _status;
    private readonly bool _quotesAll, _groups;

    public RandomExport(int seed)
    {
        _random = new(seed);
        (_separator, _dateFormat, _status) = (Pick(",", ";", "\t", "|", "   "), Pick(DateFormats), Pick("Bad", "I/O Timeout", "#N/A", "?", "Störung", ""));
        _status = _separator == "   " && _status == "" ? "NaN" : _status;
        string mark = Pick(".", ",");
        _numbers = new() { NumberDecimalSeparator = mark, NumberGroupSeparator = Pick(mark == "." ? "," : ".", "\u00A0", "'") };
        (_quotesAll, _groups) = (Chance(0.2), Chance(0.3));

        Tags = [.. Enumerable.Range(1, _random.Next(2, 9))
            .Select(tag => Pick("FI-10{0}.PV", "Temp {0} (°C)", "débit_{0}", "P{0}, out", "x{0}").Replace("{0}", $"{tag}"))];
        string layout = Pick("wide", "wide", "timeless", "long", "pairs");
        // A day from 13 on settles the order of the date's fields, and the first reading settles the decimal mark.
        DateTime start = new DateTime(2026, _random.Next(1, 13), _random.Next(13, 28)).AddSeconds(_random.Next(86_400));
        int rows = _random.Next(2, 60), step = Pick(1, 60, 300, 3600);
        Times = layout == "timeless" ? [] : [.. Enumerable.Range(0, rows).Select(row => start.AddSeconds(row * step))];
        Values = [.. Enumerable.Range(0, rows * Tags.Length).Select(cell => cell % Tags.Length == 0 ? cell + 0.25 : Reading(mayBeMissing: cell > Tags.Length))];
        Bytes = Encode(Text(layout, rows));
    }

    public string[] Tags { get; }

    public DateTime[] Times { get; }

    public double[] Values { get; }

    public byte[] Bytes { get; }

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private double Reading(bool mayBeMissing)
    {
        double value = (_random.NextDouble() - 0.3) * Math.Pow(10, _random.Next(-3, 8));
        return mayBeMissing && Chance(0.15) ? double.NaN : _groups || Chance(0.5) ? Math.Round(value, _random.Next(5)) + 0.0 : value;
    }

    private string Number(int row, int tag) => Values[(row * Tags.Length) + tag] is var value && double.IsNaN(value) ? _status
        : value.ToString(_groups ? "#,0.####" : "R", _numbers);

    private string Time(int row) => _dateFormat switch
    {
        "serial" => Times[row].ToOADate().ToString("F8", _numbers),
        "unix" => $"{(long)(Times[row] - DateTime.UnixEpoch).TotalSeconds}",
        _ => Times[row].ToString(_dateFormat, CultureInfo.InvariantCulture),
    };

    private string Text(string layout, int rows)
    {
        int[] order = [.. Enumerable.Range(0, rows)], tags = [.. Enumerable.Range(0, Tags.Length)];
        order = layout != "timeless" && Chance(0.25) ? [.. order.Reverse()] : order;
        IEnumerable<string[]> table = layout switch
        {
            "wide" => [[Pick("Time", "Timestamp", "Zeit"), .. Tags], .. order.Select(row => (string[])[Time(row), .. tags.Select(tag => Number(row, tag))])],
            "long" => [["Tag", "Time", "Value"], .. from tag in tags from row in order select new[] { Tags[tag], Time(row), Number(row, tag) }],
            "pairs" => [[.. Tags.SelectMany(tag => new[] { $"{tag} Time", $"{tag} Value" })],
                .. order.Select(row => tags.SelectMany(tag => new[] { Time(row), Number(row, tag) }).ToArray())],
            _ => [Tags, .. order.Select(row => tags.Select(tag => Number(row, tag)).ToArray())],
        };
        string trailer = Chance(0.2) ? _separator : "", lineEnd = Pick("\n", "\r\n", "\r");
        List<string> lines = [.. table.Select(cells => string.Join(_separator, cells.Select(Quote)) + trailer)];
        lines.InsertRange(1, Chance(0.2) && layout == "wide" ? [string.Join(_separator, Tags.Select(_ => "bar").Prepend("-"))] : []);
        lines.InsertRange(0, Chance(0.3) ? [Pick("Plant report", "# exported 2026-03-14, 12:00"), ""] : []);
        lines.InsertRange(_random.Next(lines.Count), Chance(0.3) ? [""] : []);
        return string.Join(lineEnd, lines) + Pick("", lineEnd, lineEnd + lineEnd);
    }

    private string Quote(string cell) => _quotesAll || cell.Contains(_separator) ? $"\"{cell}\"" : cell;

    private byte[] Encode(string text)
    {
        Encoding encoding = Pick(new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, TextEncodings.Western);
        using MemoryStream bytes = new();
        using (Stream stream = Chance(0.15) ? new GZipStream(bytes, CompressionLevel.Fastest) : bytes)
        {
            stream.Write([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
        }

        return bytes.ToArray();
    }
}
