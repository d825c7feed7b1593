using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using FastRecon.IO.Values;
using nietras.SeparatedValues;

namespace FastRecon.IO.Cells;

/// <summary>
/// Whole lines of a text file, in a pooled buffer that it owns. They are decoded and split by whichever thread reads
/// them.
/// </summary>
internal sealed class TextRows(byte[] bytes, int length, long firstLine, Dialect dialect) : CellRows
{
    private SepReader? _reader;
    private long _nextLine = firstLine;
    private bool _hasQuotes, _hasStrayQuotes, _isDisposed;

    public override ReadOnlySpan<char> this[int column]
    {
        get
        {
            ReadOnlySpan<char> cell = column < Count ? _reader!.Current[column].Span.Trim() : default;
            return _hasStrayQuotes && cell.Contains((char)LineCutter.StrayQuote)
                ? cell.ToString().Replace((char)LineCutter.StrayQuote, '"')
                : cell;
        }
    }

    /// <summary>The quickest kind of rows that suits this text.</summary>
    public static CellRows Of(
        byte[] bytes, int length, long firstLine, Dialect dialect, int rows, double progress = 0) =>
        PlainRows.Suit(bytes.AsSpan(0, length), dialect.Separator)
            ? new PlainRows(bytes, length, firstLine, dialect.Separator) { ExpectedRows = rows, Progress = progress }
            : new TextRows(bytes, length, firstLine, dialect) { ExpectedRows = rows, Progress = progress };

    public override bool MoveNext()
    {
        if (!(_reader ??= Open()).MoveNext())
        {
            return false;
        }

        SepReader.Row row = _reader.Current;
        // Sep's own line number is one too high for the first row of a text without a header.
        Count = row.ColCount;
        Line = _nextLine;
        _nextLine += 1 + (_hasQuotes && row.Span.ContainsAny('\n', '\r')
            ? Math.Max(row.Span.Count('\n'), row.Span.Count('\r'))
            : 0);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool TryPlainNumber(int column, char mark, out double value) =>
        PlainNumber.TryParse(column < Count ? _reader!.Current[column].Span : default, mark, out value);

    public override void Dispose()
    {
        if (!_isDisposed)
        {
            _isDisposed = true;
            _reader?.Dispose();
            ArrayPool<byte>.Shared.Return(bytes);
        }

        base.Dispose();
    }

    /// <summary>Turns each run of blanks between cells into one tab, in place, and returns the new length.</summary>
    private static int CollapseSpaces(Span<byte> text, int shortestRun)
    {
        int kept = 0;
        bool isQuoted = false;
        for (int at = 0; at < text.Length;)
        {
            isQuoted ^= text[at] == '"';
            if (isQuoted || text[at] is not ((byte)' ' or (byte)'\t'))
            {
                text[kept++] = text[at++];
                continue;
            }

            int run = text[at..].IndexOfAnyExcept((byte)' ', (byte)'\t') is >= 0 and int found
                ? found
                : text.Length - at;
            bool separates = run >= shortestRun || text[at] == '\t';
            at += run;
            if (kept > 0 && at < text.Length && text[kept - 1] is not ((byte)'\n' or (byte)'\r')
                && text[at] is not ((byte)'\n' or (byte)'\r'))
            {
                text[kept++] = (byte)(separates ? '\t' : ' ');
            }
        }

        return kept;
    }

    private SepReader Open()
    {
        Span<byte> text = bytes.AsSpan(0, length);
        dialect.Ruler?.Mark(text);
        if (dialect is { Separator: ' ', Ruler: null })
        {
            text = text[..CollapseSpaces(text, dialect.ShortestRun)];
        }

        _hasQuotes = text.Contains((byte)'"');
        _hasStrayQuotes = text.Contains(LineCutter.StrayQuote);
        SepReaderOptions options = new(new Sep(dialect.Separator == ' ' ? '\t' : dialect.Separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableFastFloat = true,
            DisableQuotesParsing = !_hasQuotes,
            Unescape = _hasQuotes,
            Trim = _hasQuotes ? SepTrim.Outer : SepTrim.None,
        };
        return options.From(new BufferReader(
            bytes.AsMemory(0, text.Length), Utf8.IsValid(text) ? Encoding.UTF8 : TextEncodings.Western));
    }

    /// <summary>Decodes straight into Sep's buffer, where a <see cref="StreamReader"/> would copy twice.</summary>
    private sealed class BufferReader(ReadOnlyMemory<byte> rest, Encoding encoding) : TextReader
    {
        private readonly Decoder _decoder = encoding.GetDecoder();
        private readonly char[] _pair = new char[2];
        private Memory<char> _held;

        public override int Read(Span<char> buffer)
        {
            if (_held.IsEmpty && buffer.Length >= _pair.Length)
            {
                return Decode(buffer);
            }

            // A character may need two places, so a smaller request is served from the side.
            _held = _held.IsEmpty ? _pair.AsMemory(0, Decode(_pair)) : _held;
            int count = Math.Min(_held.Length, buffer.Length);
            _held.Span[..count].CopyTo(buffer);
            _held = _held[count..];
            return count;
        }

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

        private int Decode(Span<char> buffer)
        {
            _decoder.Convert(rest.Span, buffer, flush: true, out int used, out int written, out _);
            rest = rest[used..];
            return written;
        }
    }
}
