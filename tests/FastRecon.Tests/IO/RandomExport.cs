using System.Globalization;
using System.IO.Compression;
using System.Text;
using FastRecon.IO.Cells;

namespace FastRecon.Tests.IO;

/// <summary>
/// A random table, written in a random layout and dialect by code that shares nothing with the reader.
/// </summary>
internal sealed class RandomExport
{
    private const string Serial = "serial", Unix = "unix";

    // A bar parts a time that is spread over columns, which only a wide table may have.
    private static readonly (string Format, string Offset, string? Names)[] TimeForms =
    [
        ("s", "", null), ("yyyy-MM-dd HH:mm:ss.fff", "", null), ("dd.MM.yyyy HH:mm:ss", "", null),
        ("d/M/yy H:mm:ss", "", null), ("M/d/yyyy h:mm:ss tt", "", null), ("dd-MMM-yy HH:mm:ss", "", null),
        ("MMM d, yyyy HH:mm:ss", "", null), (Serial, "", null), (Unix, "", null), ("yyyyMMddHHmmss", "", null),
        ("dd/MM/yyyy hh:mm:ss t'. m.'", "", null), ("yyyy年M月d日 H时mm分ss秒", "", null),
        ("dd-MMM-yy h:mm:ss tt 'AEDT'", "+11:00", null), ("ddd MMM dd HH:mm:ss 'CET' yyyy", "+01:00", null),
        ("yyyy-MM-ddTHH:mm:ss'-03:30'", "-03:30", null), ("dd.MM.yyyy|HH:mm:ss", "", "Date|Time"),
        ("yyyy|M|d|H|m|s", "", "Year|Month|Day|Hour|Minute|Second"),
    ];

    private static readonly (string Name, string Good, string Bad)[] Qualities =
        [("Quality", "Good", "Bad"), ("Quality", "192", "0"), ("Status", "{ok}", "{fault}"),
            ("Confidence", "100", "0")];

    private readonly Random _random;
    private readonly NumberFormatInfo _numbers;
    private readonly Shape _shape;
    private readonly (string Format, string Offset, string? Names) _time;
    private readonly (string Name, string Good, string Bad)? _quality;
    private readonly string _separator, _status;
    private readonly bool _quotesAll, _groups, _isQualityFirst;

    public RandomExport(int seed, int mostRows = 60)
    {
        _random = new(seed);
        _shape = Pick([Shape.Wide, .. Enum.GetValues<Shape>()]);
        _separator = Pick(",", ";", "\t", "|", "   ");
        _time = Pick([.. TimeForms.Where(form => form.Names is null || _shape == Shape.Wide)]);
        _status = Pick(
            "Bad", "I/O Timeout", "#N/A", "?", "Störung", _separator == "   " || _shape == Shape.Devices ? "NaN" : "");
        _quality = _shape is not (Shape.Timeless or Shape.Devices) && Chance(0.3) ? Pick(Qualities) : null;
        _isQualityFirst = _shape != Shape.TimeValuePairs && _shape != Shape.ValueTimePairs && Chance(0.5);
        string mark = Pick(".", ",");
        _numbers = new()
        {
            NumberDecimalSeparator = mark,
            NumberGroupSeparator = Pick(mark == "." ? "," : ".", "\u00A0", "'"),
        };
        _quotesAll = Chance(0.2);
        _groups = Chance(0.3);

        Tags = _shape is Shape.TwoKeys or Shape.Devices
            ? [.. Enumerable.Range(0, 2 * _random.Next(2, 5))
                .Select(tag => $"P{tag / 2}.{(tag % 2 == 0 ? "flow" : "head")}")]
            : [.. Enumerable.Range(1, _random.Next(2, 9))
                .Select(tag => Pick("FI-10{0}.PV", "Temp {0} (°C)", "débit_{0}", "P{0}, out", "x{0}")
                    .Replace("{0}", $"{tag}"))];

        // A day from 13 on settles the order of the date's fields, and the first reading settles the decimal mark.
        DateTime start = new DateTime(2026, _random.Next(1, 13), _random.Next(13, 28)).AddSeconds(_random.Next(86_400));
        int rows = _random.Next(2, mostRows), step = Pick(1, 60, 300, 3600);
        Times = _shape == Shape.Timeless
            ? []
            : [.. Enumerable.Range(0, rows).Select(row => start.AddSeconds(row * step))];
        Values = [.. Enumerable.Range(0, rows * Tags.Length)
            .Select(cell => cell % Tags.Length == 0 ? cell + 0.25 : Reading(mayBeMissing: cell > Tags.Length))];
        Text = Write(rows);
        Bytes = Encode(Text);
    }

    private enum Shape
    {
        Wide,
        Timeless,
        LongByTag,
        LongByTime,
        TwoKeys,
        Devices,
        TimeValuePairs,
        ValueTimePairs,
    }

    public string[] Tags { get; }

    /// <summary>On the plant's clock.</summary>
    public DateTime[] Times { get; }

    /// <summary>What follows each of the times in a result.</summary>
    public string Offset => _time.Offset;

    public double[] Values { get; }

    public string Text { get; }

    public byte[] Bytes { get; }

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private double Reading(bool mayBeMissing)
    {
        double value = (_random.NextDouble() - 0.3) * Math.Pow(10, _random.Next(-3, 8));
        return mayBeMissing && Chance(0.15) ? double.NaN
            : _groups || Chance(0.5) ? Math.Round(value, _random.Next(5)) + 0.0
            : value;
    }

    /// <summary>
    /// A value with its quality, if it has one. A bad quality then stands beside a good-looking number.
    /// </summary>
    private string[] Cells(int row, int tag)
    {
        double value = Values[(row * Tags.Length) + tag];
        string text = double.IsNaN(value) ? _status : value.ToString(_groups ? "#,0.####" : "R", _numbers);
        return double.IsNaN(value) && _quality is not null
            ? Beside("7", _quality.Value.Bad)
            : Beside(text, _quality?.Good);
    }

    private string[] Headings(string prefix, string value) =>
        Beside(prefix + value, _quality is null ? null : prefix + _quality.Value.Name);

    private string[] Beside(string value, string? quality) =>
        quality is null ? [value] : _isQualityFirst ? [quality, value] : [value, quality];

    private string[] Time(int row) => _time.Format switch
    {
        Serial => [Times[row].ToOADate().ToString("F8", _numbers)],
        Unix => [$"{(long)(Times[row] - DateTime.UnixEpoch).TotalSeconds}"],
        _ => Times[row].ToString(_time.Format, CultureInfo.InvariantCulture).Split('|'),
    };

    private IEnumerable<string[]> Table(int[] rows)
    {
        int[] tags = [.. Enumerable.Range(0, Tags.Length)];
        string[] timeNames = _time.Names?.Split('|') ?? [Pick("Time", "Timestamp", "Zeit")];
        return _shape switch
        {
            Shape.Wide =>
            [
                [.. timeNames,
                    .. Tags.SelectMany(tag => Beside(tag, _quality is null ? null : $"{tag} {_quality.Value.Name}"))],
                .. rows.Select(row => (string[])[.. Time(row), .. tags.SelectMany(tag => Cells(row, tag))]),
            ],
            Shape.LongByTag =>
            [
                ["Tag", .. timeNames, .. Headings("", "Value")],
                .. from tag in tags from row in rows select (string[])[Tags[tag], .. Time(row), .. Cells(row, tag)],
            ],
            Shape.LongByTime =>
            [
                [.. timeNames, .. Headings("", "Value"), "Sensor"],
                .. from row in rows from tag in tags select (string[])[.. Time(row), .. Cells(row, tag), Tags[tag]],
            ],
            Shape.TwoKeys =>
            [
                [.. timeNames, "Asset", "Metric", .. Headings("", "Value")],
                .. from row in rows
                   from tag in tags
                   select (string[])[.. Time(row), .. Tags[tag].Split('.'), .. Cells(row, tag)],
            ],
            Shape.Devices =>
            [
                [.. timeNames, "Device", "flow", "head"],
                .. from pair in tags.Chunk(2)
                   from row in rows
                   select (string[])[.. Time(row), $"P{pair[0] / 2}", .. pair.SelectMany(tag => Cells(row, tag))],
            ],
            Shape.TimeValuePairs =>
            [
                [.. Tags.SelectMany(tag => Headings($"{tag} ", "Value").Prepend($"{tag} Time"))],
                .. rows.Select(row => tags.SelectMany(tag => Time(row).Concat(Cells(row, tag))).ToArray()),
            ],
            Shape.ValueTimePairs =>
            [
                [.. Tags.SelectMany(tag => Headings($"{tag} ", "Value").Append($"{tag} Time"))],
                .. rows.Select(row => tags.SelectMany(tag => Cells(row, tag).Concat(Time(row))).ToArray()),
            ],
            _ => [Tags, .. rows.Select(row => tags.SelectMany(tag => Cells(row, tag)).ToArray())],
        };
    }

    private string Write(int rows)
    {
        int[] order = [.. Enumerable.Range(0, rows)];
        string[][] table = [.. Table(_shape != Shape.Timeless && Chance(0.25) ? [.. order.Reverse()] : order)];
        string trailer = Chance(0.2) ? _separator : "", lineEnd = Pick("\n", "\r\n", "\r");
        List<string> lines = [.. table.Select(cells => string.Join(_separator, cells.Select(Quote)) + trailer)];
        string units = string.Join(_separator, table[0].Select((_, column) => column == 0 ? "-" : "bar"));
        lines.InsertRange(1, Chance(0.2) && _shape == Shape.Wide ? [units] : []);
        lines.InsertRange(0, Chance(0.3) ? [Pick("Plant report", "# exported 2026-03-14, 12:00"), ""] : []);
        lines.InsertRange(_random.Next(lines.Count), Chance(0.3) ? [""] : []);
        return string.Join(lineEnd, lines) + Pick("", lineEnd, lineEnd + lineEnd);
    }

    private string Quote(string cell) => _quotesAll || cell.Contains(_separator) ? $"\"{cell}\"" : cell;

    private byte[] Encode(string text)
    {
        Encoding[] unicode = [new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];
        Encoding encoding = Pick(text.Contains('年') ? unicode : [.. unicode, TextEncodings.Western]);
        using MemoryStream bytes = new();
        using (Stream stream = Chance(0.15) ? new GZipStream(bytes, CompressionLevel.Fastest) : bytes)
        {
            stream.Write([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
        }

        return bytes.ToArray();
    }
}
