using System.Text;

namespace FastRecon.IO.Cells;

/// <summary>Works out a text file's encoding from its first bytes.</summary>
internal static class TextEncodings
{
    static TextEncodings()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Western = Encoding.GetEncoding(1252);
    }

    /// <summary>Windows-1252, which is what text that is not UTF-8 is taken to be.</summary>
    public static Encoding Western { get; }

    /// <summary>The encoding with this name or code page, if there is one.</summary>
    public static Encoding? Find(string name)
    {
        try
        {
            return int.TryParse(
                name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name, out int page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>The encoding, or null for UTF-8 or Windows-1252, and the length of the byte-order mark.</summary>
    public static (Encoding? Encoding, int MarkLength) Detect(ReadOnlySpan<byte> start, Encoding? given) => start switch
    {
        [0xEF, 0xBB, 0xBF, 0xEF, 0xBB, 0xBF, ..] => (null, 6),
        [0xEF, 0xBB, 0xBF, ..] => (null, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        _ =>
            (
                given ?? (IsUtf16(start, zeroAt: 1) ? Encoding.Unicode
                    : IsUtf16(start, zeroAt: 0) ? Encoding.BigEndianUnicode
                    : null),
                0),
    };

    /// <summary>Digits and separators have a zero high byte in UTF-16.</summary>
    private static bool IsUtf16(ReadOnlySpan<byte> start, int zeroAt)
    {
        int plain = 0;
        for (int i = 0; i + 1 < start.Length; i += 2)
        {
            plain += start[i + zeroAt] == 0 && start[i + 1 - zeroAt] != 0 ? 1 : 0;
        }

        return plain > start.Length / 4;
    }
}
