using System.Text;
using FastRecon.IO.Cells;

namespace FastRecon.IO.Live;

/// <summary>Gathers arriving text as UTF-8, and tells its whole lines from one that is still being written.</summary>
internal sealed class LineBuffer(Encoding? given)
{
    // The longest byte-order mark.
    private const int TellingBytes = 4;
    private byte[] _bytes = new byte[1 << 16];
    private Decoder? _decoder;
    private bool _knowsEncoding;

    public int Length { get; private set; }

    /// <summary>The number of the first line here, in its file.</summary>
    public long Line { get; private set; } = 1;

    public Span<byte> Text => _bytes.AsSpan(0, Length);

    public Span<byte> WholeLines => _knowsEncoding ? Text[..(Text.LastIndexOfAny((byte)'\n', (byte)'\r') + 1)] : [];

    /// <summary>The last line ended in a carriage return, so a line feed that comes next belongs to it.</summary>
    private bool AwaitsLineFeed { get; set; }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        if (!_knowsEncoding)
        {
            Append(bytes);
            if (Length < TellingBytes)
            {
                return;
            }

            (Encoding? encoding, int markLength) = TextEncodings.Detect(Text, given);
            bytes = Text[markLength..].ToArray();
            _decoder = encoding?.GetDecoder();
            _knowsEncoding = true;
            Length = 0;
        }

        if (_decoder is not null)
        {
            char[] letters = new char[bytes.Length + TellingBytes];
            bytes = Encoding.UTF8.GetBytes(letters, 0, _decoder.GetChars(bytes, letters, flush: false));
        }

        Append(AwaitsLineFeed && bytes is [(byte)'\n', ..] ? bytes[1..] : bytes);
        AwaitsLineFeed &= bytes.IsEmpty;
    }

    /// <summary>The input has ended, so its last line is whole.</summary>
    public void EndLine()
    {
        _knowsEncoding = true;
        Append(WholeLines.Length < Length ? "\n"u8 : []);
    }

    public void Drop(int count)
    {
        AwaitsLineFeed = count == Length && Text is [.., (byte)'\r'];
        Line += LineCutter.CountLines(Text[..count]);
        Text[count..].CopyTo(_bytes);
        Length -= count;
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        if (Length + bytes.Length > _bytes.Length)
        {
            Array.Resize(ref _bytes, 2 * (Length + bytes.Length));
        }

        bytes.CopyTo(_bytes.AsSpan(Length));
        Length += bytes.Length;
    }
}
