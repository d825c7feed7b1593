using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace FastRecon.IO.Cells;

/// <summary>
/// The columns that a rule of dashes under the header marks out, as SQL shells print them. Blanks alone would fuse
/// cells that one space parts, and lose those that are empty.
/// </summary>
internal sealed partial class Ruler
{
    // The rule comes within so many lines. No more than that share of the lines after it, a footer, may not fit.
    private const int MostLinesAbove = 30;
    private const double MostMisfits = 0.2;

    // The place in a line, in characters, of the space before each column but the first.
    private readonly int[] _gaps;

    private Ruler(int[] gaps) => _gaps = gaps;

    /// <summary>Null unless the start of a file has a rule that its header and its rows keep to.</summary>
    public static Ruler? Find(ReadOnlySpan<byte> start)
    {
        ReadOnlySpan<byte> whole = start[..(start.LastIndexOfAny((byte)'\n', (byte)'\r') + 1)];
        string[] lines = (Utf8.IsValid(whole) ? Encoding.UTF8 : TextEncodings.Western).GetString(whole)
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        int at = Array.FindIndex(lines, 0, Math.Min(lines.Length, MostLinesAbove + 1), Rule().IsMatch);
        if (at < 1 || whole.Contains((byte)'\t'))
        {
            return null;
        }

        Ruler ruler = new([.. Dashes().Matches(lines[at]).Skip(1).Select(dashes => dashes.Index - 1)]);
        string[] rows = lines[(at + 1)..];
        bool fits = ruler.Fits(lines[at - 1]) && rows.Count(row => !ruler.Fits(row)) <= MostMisfits * rows.Length;
        return fits ? ruler : null;
    }

    /// <summary>Puts a tab before each column of some lines, in place.</summary>
    public void Mark(Span<byte> text)
    {
        bool isUtf8 = Utf8.IsValid(text);
        for (int at = 0, place = 0, column = 0; at < text.Length; at++)
        {
            if (text[at] is (byte)'\n' or (byte)'\r')
            {
                place = column = 0;
            }
            else if (!(isUtf8 && ContinuesCharacter(text[at])))
            {
                // A cell that overflows pushes the next one along.
                bool isGap = column < _gaps.Length && place++ >= _gaps[column] && text[at] == ' ';
                text[at] = isGap ? (byte)'\t' : text[at];
                column += isGap ? 1 : 0;
            }
        }
    }

    private static bool ContinuesCharacter(byte code) => (code & 0xC0) == 0x80;

    /// <summary>A line fits if it has several columns, crosses no gap, and has no two numbers in one column.</summary>
    private bool Fits(string line)
    {
        int[] edges = [0, .. _gaps.Where(gap => gap < line.Length), line.Length];
        return edges.Length > 2
            && edges[1..^1].All(gap => line[gap] == ' ')
            && !edges.Zip(edges.Skip(1), (from, to) => line[from..to]).Any(Dialect.HasGapBetweenValues);
    }

    [GeneratedRegex("^ *[-=]{2,}( +[-=]+)+ *$")]
    private static partial Regex Rule();

    [GeneratedRegex("[-=]+")]
    private static partial Regex Dashes();
}
