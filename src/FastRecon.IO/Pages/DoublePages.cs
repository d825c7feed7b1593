using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.IO.Cells;

namespace FastRecon.IO.Pages;

/// <summary>
/// The quick way through the usual column of readings in a Parquet file: doubles, plain or in a dictionary, under
/// Snappy.
/// ParquetSharp reads every other column, and reads these too, but spends twice as long unpacking them.
/// </summary>
internal sealed class DoublePages(InputFile.Window file, long position, bool isNullable) : IDisposable
{
    // A header holds little more than two doubles, the least and the greatest. Snappy packs 64 bytes into 3 at best.
    private const int HeaderBytes = 1024, MostPacking = 22;
    private byte[] _page = [];
    private double[] _dictionary = [];
    private RunReader _levels, _indices;
    private bool _isPlain;
    private int _rowsLeft, _at, _size, _words;

    /// <summary>Null if the pages are of the second version, or have checksums to verify.</summary>
    public static DoublePages? TryOpen(InputFile.Window file, long position, bool isNullable)
    {
        PageHeader first = ReadHeader(file, position, out int length);
        PageHeader data = first.Kind == PageKind.Dictionary
            ? ReadHeader(file, position + length + first.PackedSize, out _)
            : first;
        return data is { Kind: PageKind.Data, HasChecksum: false } ? new(file, position, isNullable) : null;
    }

    /// <summary>The column's next cells.</summary>
    public TypedColumn Read(int count)
    {
        TypedColumn column = new(StoredType.Number, count);
        Span<double> cells = column.Numbers[..count];
        int[] scratch = ArrayPool<int>.Shared.Rent(2 * cells.Length);
        while (!cells.IsEmpty)
        {
            while (_rowsLeft <= 0)
            {
                LoadPage();
            }

            int rows = Math.Min(_rowsLeft, cells.Length);
            ReadFromPage(cells[..rows], scratch.AsSpan(0, rows), scratch.AsSpan(rows, rows));
            _rowsLeft -= rows;
            cells = cells[rows..];
        }

        ArrayPool<int>.Shared.Return(scratch);
        return column;
    }

    public void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_page);
        ArrayPool<double>.Shared.Return(_dictionary);
        _page = [];
        _dictionary = [];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LookUp(ReadOnlySpan<int> indices, ReadOnlySpan<double> dictionary, Span<double> values)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            values[i] = dictionary[indices[i]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread(Span<double> cells, int values, ReadOnlySpan<int> levels)
    {
        for (int row = cells.Length - 1; row >= values; row--)
        {
            cells[row] = levels[row] == 1 ? cells[--values] : double.NaN;
        }
    }

    private static void Renew<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            T[] larger = ArrayPool<T>.Shared.Rent(length);
            ArrayPool<T>.Shared.Return(array);
            array = larger;
        }
    }

    private void ReadFromPage(Span<double> cells, Span<int> levels, Span<int> indices)
    {
        int count = cells.Length;
        if (isNullable && !_levels.TrySkip(1, count))
        {
            _levels.Read(levels);
            count = levels.Count(1);
        }

        if (_isPlain)
        {
            _page.AsSpan(0, _size).Slice(_at, count * sizeof(double)).CopyTo(MemoryMarshal.AsBytes(cells));
            _at += count * sizeof(double);
        }
        else
        {
            _indices.Read(indices[..count]);
            LookUp(indices[..count], _dictionary.AsSpan(0, _words), cells);
        }

        Spread(cells, count, levels);
    }

    private static PageHeader ReadHeader(InputFile.Window file, long at, out int length)
    {
        Span<byte> bytes = stackalloc byte[HeaderBytes];
        return PageHeader.Read(bytes[..file.ReadAt(at, bytes)], out length);
    }

    private void LoadPage()
    {
        PageHeader header = ReadHeader(file, position, out int length);
        position += length;
        if (header.Kind is not (PageKind.Data or PageKind.Dictionary) || header.PackedSize < 0
            || header.PackedSize > file.Length - position || (uint)header.Size > (long)MostPacking * header.PackedSize)
        {
            throw new InvalidDataException("a page has an impossible header");
        }

        _size = header.Size;
        Renew(ref _page, checked(_size + header.PackedSize + (2 * SnappyReader.Slack)));
        position += file.ReadAt(position, _page.AsSpan(_size + SnappyReader.Slack, header.PackedSize));
        SnappyReader.Unpack(_page, _size, header.PackedSize);
        if (header.Kind == PageKind.Data)
        {
            StartData(header);
            return;
        }

        ReadOnlySpan<double> words = MemoryMarshal.Cast<byte, double>(_page.AsSpan(0, _size))[..header.Values];
        Renew(ref _dictionary, words.Length);
        words.CopyTo(_dictionary);
        _words = words.Length;
    }

    private void StartData(PageHeader header)
    {
        Span<byte> page = _page.AsSpan(0, _size);
        _rowsLeft = header.Values;
        _at = isNullable
            ? sizeof(int) + page.Slice(sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(page)).Length
            : 0;
        _levels = new(_page, sizeof(int), _at, width: 1);
        _isPlain = header.Encoding == PageEncoding.Plain;

        // A page of nothing but nulls need not say how wide its indices are.
        int width = _isPlain || _at == _size ? 0 : page[_at];
        _indices = (_isPlain || header.Encoding is PageEncoding.Dictionary or PageEncoding.PlainDictionary)
            && width <= 32
            ? new(_page, _at + 1, _size, width)
            : throw new InvalidDataException("a page has an encoding that its column does not list");
    }
}
