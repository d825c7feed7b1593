using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using FastRecon.IO.Values;

namespace FastRecon.IO.Writing;

/// <summary>Rows as UTF-8 CSV, in a pooled buffer.</summary>
internal sealed class CsvText(int capacity)
{
    // The digits of so many numbers are found at once, and stay in the first-level cache until they are written.
    private const int TileCells = 1024;
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\r\n");
    private byte[] _bytes = ArrayPool<byte>.Shared.Rent(capacity);
    private int _length;

    public static CsvText Header(IEnumerable<string> names)
    {
        CsvText text = new(256);
        foreach (string name in names)
        {
            text.AddText(name);
        }

        text.EndRow();
        return text;
    }

    /// <param name="block">The rows.</param>
    /// <param name="runs">The columns in order, as runs of numbers or of texts.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static CsvText Rows(TableBlock block, (bool IsText, int First, int Count)[] runs)
    {
        CsvText text = new(block.Count * (32 + (12 * block.Schema.Columns.Count)));
        int width = block.Schema.TagCount, tileRows = Math.Max(1, TileCells / Math.Max(1, width));
        ulong[] digits = ArrayPool<ulong>.Shared.Rent(2 * tileRows * width);
        Span<ulong> wholes = digits.AsSpan(0, tileRows * width), fractions = digits.AsSpan(tileRows * width);
        for (int row = 0, cell = wholes.Length; row < block.Count; row++, cell += width)
        {
            if (cell == wholes.Length)
            {
                ShortDecimals.Split(
                    block.Values.Slice(row * width, Math.Min(tileRows, block.Count - row) * width), wholes, fractions);
                cell = 0;
            }

            text.AddKey(block.NameOf(row), block.Schema.Key);
            foreach ((bool isText, int first, int count) in runs)
            {
                if (!isText)
                {
                    text.AddNumbers(block.Row(row).Slice(first, count), wholes[(cell + first)..],
                        fractions[(cell + first)..]);
                    continue;
                }

                foreach (string? word in block.TextRow(row).Slice(first, count))
                {
                    text.AddText(word);
                }
            }

            text.EndRow();
        }

        ArrayPool<ulong>.Shared.Return(digits);
        return text;
    }

    /// <summary>Writes the text and gives its buffer back.</summary>
    public void MoveTo(Stream stream)
    {
        stream.Write(_bytes, 0, _length);
        ArrayPool<byte>.Shared.Return(_bytes);
        _bytes = [];
        _length = 0;
    }

    // Every cell is followed by a comma, and the row's last becomes its line end.
    private void EndRow() => _bytes[_length - 1] = (byte)'\n';

    private void EndCell(int length)
    {
        _bytes[_length + length] = (byte)',';
        _length += length + 1;
    }

    private void AddKey(RowName name, RowKey key)
    {
        if (key == RowKey.Label)
        {
            AddText(name.Label);
        }
        else if (name.Time is Stamp stamp)
        {
            EndCell(stamp.Write(Room(Stamp.Room + 1)));
        }
        else
        {
            name.Number.TryFormat(Room(21), out int length, default, CultureInfo.InvariantCulture);
            EndCell(length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNumbers(ReadOnlySpan<double> values, ReadOnlySpan<ulong> wholes, ReadOnlySpan<ulong> fractions)
    {
        Span<byte> room = Room(ShortestNumber.Room * values.Length);
        int at = 0;
        for (int j = 0; j < values.Length; j++)
        {
            at += ShortDecimals.Write(values[j], wholes[j], fractions[j], room.Slice(at, ShortestNumber.Room));
            room[at++] = (byte)',';
        }

        _length += at;
    }

    private void AddText(string? text)
    {
        text = Names.LooksLikeFormula(text) ? $"'{text}" : text ?? "";
        text = text.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
        EndCell(Encoding.UTF8.GetBytes(text, Room((3 * text.Length) + 1)));
    }

    private Span<byte> Room(int bytes)
    {
        if (_bytes.Length - _length < bytes)
        {
            byte[] larger = ArrayPool<byte>.Shared.Rent(Math.Max(2 * _bytes.Length, _length + bytes));
            _bytes.AsSpan(0, _length).CopyTo(larger);
            ArrayPool<byte>.Shared.Return(_bytes);
            _bytes = larger;
        }

        return _bytes.AsSpan(_length);
    }
}
