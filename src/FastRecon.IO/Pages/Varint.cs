namespace FastRecon.IO.Pages;

/// <summary>Whole numbers in seven bits to a byte, the lowest first.</summary>
internal static class Varint
{
    public const int MostBytes = 10;

    public static ulong Read(ReadOnlySpan<byte> bytes, ref int at)
    {
        ulong value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = bytes[at++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    /// <summary>Returns the number of bytes.</summary>
    public static int Write(ulong value, Span<byte> bytes)
    {
        int at = 0;
        for (; value >= 0x80; value >>= 7)
        {
            bytes[at++] = (byte)(value | 0x80);
        }

        bytes[at] = (byte)value;
        return at + 1;
    }
}
