using System.Buffers;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>
/// Delimited text from a pipe or a growing file. A row is a line, and waits until its line end has come.
/// </summary>
internal sealed class TextFeed(string name, IByteFeed bytes, Following following, Complaints complaints) : IFeed
{
    // Of text that is already there, this much settles the layout.
    private const int OpeningBytes = 1 << 20;

    // A steady stream never pauses, so its opening is judged after this long.
    private const int OpeningMilliseconds = 200;
    private LineBuffer _text = new(null);
    private TableOptions _options = new();
    private bool _hasEnded;

    public string Name => name;

    public bool IsQueried => false;

    public IEnumerable<Opening> Openings(TableOptions options)
    {
        _options = options;
        _text = new(options.Encoding);
        long due = 0;
        for (int judged = 0; !following.Stop.IsCancellationRequested;)
        {
            due = _text.Length == 0 ? Environment.TickCount64 + OpeningMilliseconds : due;
            Arrival arrival = Fetch();
            judged = arrival == Arrival.NewFile ? 0 : judged;
            bool isFinal = _hasEnded || _text.Length >= OpeningBytes;
            if (isFinal
                || (_text.WholeLines.Length > judged && (arrival == Arrival.Nothing || Environment.TickCount64 > due)))
            {
                judged = _text.WholeLines.Length;
                using InputFile start =
                    InputFile.FromStream(name, new MemoryStream(_text.WholeLines.ToArray()), default);
                yield return new(remarks => ToCells(start, remarks), isFinal);
                due = Environment.TickCount64 + OpeningMilliseconds;
            }
        }
    }

    public IEnumerable<Delivery> Deliveries(FilePlan plan, Func<Stamp?> last)
    {
        Dialect dialect = ((TextSource)plan.Source).Dialect;
        while (_text.Line < plan.Outline.FirstLine && FirstLineLength() is > 0 and int title)
        {
            _text.Drop(title);
        }

        NewFile? newFile = null;
        bool startsAgain = false;
        while (true)
        {
            while (newFile is not null && FirstLineLength() is > 0 and int length)
            {
                using CellRows line = Rows(length, dialect);
                newFile = newFile.IsData(line) ? null : newFile;
                _text.Drop(newFile is null ? 0 : length);
            }

            while (newFile is null && TakeRows(plan.Source, dialect) is CellRows rows)
            {
                yield return new([rows], startsAgain);
                startsAgain = false;
            }

            if (_hasEnded || following.Stop.IsCancellationRequested)
            {
                yield break;
            }

            if (Fetch() == Arrival.NewFile)
            {
                newFile = new(plan);
                startsAgain = true;
            }
        }
    }

    public void Dispose() => bytes.Dispose();

    private CellSource ToCells(InputFile start, Remarks remarks) =>
        _text.Text is [0x1F, 0x8B, ..]
            or [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32, ..]
            or [(byte)'P', (byte)'K', 3, 4, ..]
            ? throw new InputException($"{name}: only plain delimited text can be followed.")
            : start.ToCells(_options with { Encoding = null }, remarks);

    private Arrival Fetch()
    {
        Arrival arrival = bytes.Read(out ReadOnlyMemory<byte> piece);
        if (arrival == Arrival.Bytes)
        {
            _text.Add(piece.Span);
        }
        else if (arrival == Arrival.End)
        {
            _hasEnded = true;
            _text.EndLine();
        }
        else if (arrival == Arrival.NewFile)
        {
            if (_text.WholeLines.Length < _text.Length)
            {
                complaints.Skip($"{name}, line {_text.Line}: the file was replaced before the line was finished.");
            }

            _text = new(_options.Encoding);
        }

        return arrival;
    }

    private int FirstLineLength()
    {
        Span<byte> text = _text.WholeLines;
        int end = text.IndexOfAny((byte)'\n', (byte)'\r');
        return end < 0 ? 0 : end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1);
    }

    private CellRows Rows(int length, Dialect dialect)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(length);
        _text.Text[..length].CopyTo(copy);
        return TextRows.Of(copy, length, _text.Line, dialect, LineCutter.CountLines(_text.Text[..length]));
    }

    private CellRows? TakeRows(CellSource source, Dialect dialect)
    {
        while (!_text.WholeLines.IsEmpty)
        {
            int whole = LineCutter.WholeRows(_text.WholeLines, dialect.Separator, isLast: true, out _);
            if (whole > 0)
            {
                CellRows rows = Rows(whole, dialect);
                _text.Drop(whole);
                return rows;
            }

            complaints.Skip($"{source.Place(_text.Line)}: a quote is opened and not closed.");
            _text.Drop(FirstLineLength());
        }

        if (_text.Length > Limits.LineBytes)
        {
            // What is left of the line must not pass for a row.
            _text.Drop(_text.Length);
            _text.Add("\""u8);
        }

        return null;
    }

    /// <summary>
    /// Passes over the top of a file that took another's place, and checks that its columns are the same.
    /// </summary>
    private sealed class NewFile(FilePlan plan)
    {
        private bool _hasSameNames, _hasOtherNames;

        public bool IsData(CellRows line)
        {
            if (!line.MoveNext() || line.IsBlankFrom(0))
            {
                return false;
            }

            SampleRow row = new(line.Line, line.ToStrings());
            string[] names = plan.Outline.Header?.Cells ?? [];
            bool isHeader = row.Cells.SequenceEqual(names);
            bool isData = !isHeader && (plan.TimeColumns is [TimeColumn time, ..]
                ? time.TryRead(line, plan.DateOrder, out _) && !plan.IsRepeatedHeading(line)
                : row.HasValues && !row.IsComment && row.Cells.Length == plan.Outline.UsualWidth);
            _hasSameNames |= isHeader;
            _hasOtherNames |= !isData && row.Cells.Any(cell => cell.Length > 0 && names.Contains(cell));
            return _hasOtherNames && !_hasSameNames && row.HasValues
                ? throw plan.Source.Error("the file was replaced by one with other columns. Start again to read it.")
                : isData;
        }
    }
}
