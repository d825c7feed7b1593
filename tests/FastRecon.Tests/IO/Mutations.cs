using System.Text;

namespace FastRecon.Tests.IO;

/// <summary>Spoils inputs at random, as editors, failing disks and careless hands do.</summary>
internal static class Mutations
{
    /// <summary>A few edits. Some put in one of the pieces that mean something to the parser.</summary>
    public static byte[] Of(byte[] bytes, string[] pieces, Random random)
    {
        for (int edits = random.Next(1, 5); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(bytes.Length);
            int end = Math.Min(bytes.Length, at + random.Next(1, random.Next(2) == 0 ? 4 : 40));
            byte[] piece = Encoding.UTF8.GetBytes(pieces[random.Next(pieces.Length)]);
            bytes = random.Next(8) switch
            {
                0 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                1 or 2 => [.. bytes[..at], .. piece, .. bytes[(at + 1)..]],
                3 or 4 => [.. bytes[..at], .. piece, .. bytes[at..]],
                5 => [.. bytes[..at], .. bytes[end..]],
                6 => [.. bytes[..end], .. bytes[at..]],
                _ => bytes[..at],
            };
        }

        return bytes;
    }

    public static string Of(string[] originals, string[] pieces, Random random) =>
        Encoding.UTF8.GetString(Of(Encoding.UTF8.GetBytes(originals[random.Next(originals.Length)]), pieces, random));
}
