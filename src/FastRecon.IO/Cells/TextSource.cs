using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace FastRecon.IO.Cells;

/// <summary>A delimited text file, cut at line ends into pieces that are split in parallel.</summary>
internal sealed class TextSource : CellSource
{
    private const int FirstChunkBytes = 1 << 16, ChunkBytes = 1 << 20, StartBytes = 1 << 14;
    private readonly InputFile _file;
    private readonly Func<Stream, Stream> _unpack;
    private Encoding? _encoding;
    private int _markLength;
    private Dialect _dialect;

    private TextSource(InputFile file, Func<Stream, Stream> unpack)
        : base(file.Name) => (_file, _unpack) = (file, unpack);

    public override char? Separator => _dialect.Separator;

    public Dialect Dialect => _dialect;

    public static TextSource Open(InputFile file, Func<Stream, Stream> unpack, TableOptions options, Remarks remarks)
    {
        TextSource source = new(file, unpack);
        (source._encoding, source._markLength) = TextEncodings.Detect(source.ReadStart(), options.Encoding);
        ReadOnlySpan<byte> start = source.ReadStart();
        source.RefuseOtherFormats(start);
        if (!Utf8.IsValid(
            start.Length < StartBytes ? start : start[..(start.LastIndexOfAnyInRange((byte)0, (byte)127) + 1)]))
        {
            remarks.Note(
                $"{file.Name} is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.");
        }

        char? separator = options.Separator ?? DeclaredSeparator(start);
        source._dialect = separator is char given ? new(given)
            : Ruler.Find(start) is Ruler ruler ? new(' ', Ruler: ruler)
            : Dialect.Sniff(source.FirstRows);
        return source;
    }

    public override IEnumerable<CellRows> Chunks() => Chunks(_dialect);

    private static char? DeclaredSeparator(ReadOnlySpan<byte> start) =>
        start.TrimStart((byte)'"') is [_, _, _, (byte)'=', (byte)'\t' or (> 32 and < 127 and not (byte)'"'), ..] line
        && Ascii.EqualsIgnoreCase(line[..3], "sep"u8)
            ? (char)line[4]
            : null;

    private void RefuseOtherFormats(ReadOnlySpan<byte> start)
    {
        string? format = start.TrimStart(" \t\r\n"u8) switch
        {
            [(byte)'%', (byte)'P', (byte)'D', (byte)'F', ..] => "a PDF",
            [(byte)'<', (byte)'?' or (byte)'!', ..] or [(byte)'<', (byte)'h', (byte)'t', (byte)'m', ..] =>
                "XML or HTML",
            [(byte)'{', (byte)'"' or (byte)'\r' or (byte)'\n', ..] or [(byte)'[', (byte)'{', ..] => "JSON",
            var text => text.TrimEnd((byte)0).Contains((byte)0) ? "binary data" : null,
        };
        if (format is not null)
        {
            throw Error(
                $"it holds {format}, not a table. FastRecon reads delimited text (also gzipped), Parquet, "
                    + "xlsx and xls.");
        }
    }

    private List<string[]> FirstRows(Dialect dialect)
    {
        List<string[]> rows = [];
        try
        {
            using CellRows? chunk = Chunks(dialect).FirstOrDefault();
            while (chunk is not null && chunk.MoveNext())
            {
                if (!chunk.IsBlankFrom(0) && chunk[0] is not ['#', ..])
                {
                    rows.Add(chunk.ToStrings());
                }
            }
        }
        catch (InputException)
        {
            // Quotes that do not pair up rule this dialect out. If the file is at fault, reading it will say so.
        }

        return rows;
    }

    private byte[] ReadStart()
    {
        using Stream raw = _file.Open(), text = OpenText(raw);
        byte[] start = new byte[StartBytes];
        return start[..Fill(text, start, 0, start.Length)];
    }

    private Stream OpenText(Stream raw)
    {
        Stream stream = _unpack(raw);
        Fill(stream, new byte[_markLength], 0, _markLength);
        return _encoding is null ? stream : Encoding.CreateTranscodingStream(stream, _encoding, Encoding.UTF8);
    }

    private int Fill(Stream stream, byte[] buffer, int from, int to) =>
        from + Decode("a text or gzip file", () =>
            stream.ReadAtLeast(buffer.AsSpan(from..to), to - from, throwOnEndOfStream: false));

    private IEnumerable<CellRows> Chunks(Dialect dialect)
    {
        using Stream raw = _file.Open(), text = OpenText(raw);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(FirstChunkBytes);
        long line = 1;
        for (int size = FirstChunkBytes, filled = 0; ;)
        {
            filled = Fill(text, buffer, filled, size);
            bool isLast = filled < size;
            // DOS programs end a file with Ctrl-Z, and loggers that lose power with zeros.
            filled = isLast ? buffer.AsSpan(0, filled).TrimEnd("\0\u001A"u8).Length : filled;
            int whole = LineCutter.WholeRows(buffer.AsSpan(0, filled), dialect.Separator, isLast, out int openQuote);
            if (whole == 0 && filled > 0 && (isLast || size >= Limits.LineBytes))
            {
                throw Error(line, openQuote >= 0
                    ? "a quote is opened and not closed."
                    : $"the line is longer than the limit of {Limits.LineBytes >> 20} MB.");
            }

            if (filled == 0)
            {
                ArrayPool<byte>.Shared.Return(buffer);
                yield break;
            }

            size = whole == 0 ? 2 * size : Math.Max(size, ChunkBytes);
            byte[] next = ArrayPool<byte>.Shared.Rent(size);
            buffer.AsSpan(whole..filled).CopyTo(next);
            if (whole > 0)
            {
                int lines = LineCutter.CountLines(buffer.AsSpan(0, whole));
                yield return TextRows.Of(buffer, whole, line, dialect, lines + 1, (double)raw.Position / raw.Length);
                line += lines;
            }

            buffer = next;
            filled -= whole;
        }
    }
}
