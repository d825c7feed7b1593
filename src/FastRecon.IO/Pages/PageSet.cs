using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using FastRecon.IO.Values;

namespace FastRecon.IO.Pages;

/// <summary>
/// Some rows of a table as one packed Parquet page for each column. It can be filled again and again.
/// </summary>
internal sealed class PageSet(TableSchema schema)
{
    // Eight doubles fill a cache line, so neighbouring tags are taken from the rows together.
    private const int Bundle = 8;

    // Keeps the columns of a bundle from falling on the same lines of the cache.
    private const int Stagger = 8;
    private readonly ArrayBufferWriter<byte> _bytes = new(), _texts = new();
    private readonly List<(int End, int Size)> _pages = [];
    private byte[] _packed = [], _levels = [];

    public int Rows { get; private set; }

    /// <summary>The least and greatest time or row number.</summary>
    public (long Least, long Most) Keys { get; private set; }

    /// <summary>A column's page with its header. The key is column 0.</summary>
    public ReadOnlySpan<byte> Page(int column) =>
        _bytes.WrittenSpan[(column == 0 ? 0 : _pages[column - 1].End).._pages[column].End];

    /// <summary>What that would take unpacked.</summary>
    public int Size(int column) => _pages[column].Size;

    /// <summary>Takes the blocks over.</summary>
    public PageSet Fill(List<TableBlock> blocks)
    {
        _bytes.ResetWrittenCount();
        _pages.Clear();
        Rows = blocks.Sum(block => block.Count);
        _levels = _levels.Length < Rows ? new byte[Rows] : _levels;
        AddKeys(blocks);

        int stride = Rows + Stagger, tag = 0, text = 0;
        double[] bundle = ArrayPool<double>.Shared.Rent(Bundle * stride);
        foreach (TableColumn column in schema.Columns)
        {
            if (column.IsText)
            {
                AddTexts(blocks, text++);
                continue;
            }

            if (tag % Bundle == 0)
            {
                Transpose(blocks, tag, bundle, stride);
            }

            AddReadings(bundle.AsSpan(tag++ % Bundle * stride, Rows));
        }

        ArrayPool<double>.Shared.Return(bundle);
        blocks.ForEach(block => block.Release());
        return this;
    }

    /// <summary>Copies some tags, each to a stretch of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(List<TableBlock> blocks, int firstTag, Span<double> columns, int stride)
    {
        int width = schema.TagCount, tags = Math.Min(Bundle, width - firstTag), row = 0;
        foreach (TableBlock block in blocks)
        {
            ReadOnlySpan<double> values = block.Values;
            int first = firstTag, step = Tiles.Side * width;
            for (; tags == Bundle && first - firstTag + step <= values.Length; first += step, row += Tiles.Side)
            {
                for (int tag = 0, at = first; tag < Bundle; tag += Tiles.Side, at += Tiles.Side)
                {
                    Tiles.StoreTurned(
                        Tiles.Load(values, at), Tiles.Load(values, at + width), Tiles.Load(values, at + (2 * width)),
                        Tiles.Load(values, at + (3 * width)), columns[((tag * stride) + row)..], stride);
                }
            }

            for (; first < values.Length; first += width, row++)
            {
                int at = row;
                foreach (double value in values.Slice(first, tags))
                {
                    columns[at] = value;
                    at += stride;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddKeys(List<TableBlock> blocks)
    {
        if (schema.Key == RowKey.Label)
        {
            AddTexts(blocks, text: null);
            return;
        }

        long[] rented = ArrayPool<long>.Shared.Rent(Rows);
        Span<long> keys = rented.AsSpan(0, Rows);
        long least = long.MaxValue, most = long.MinValue;
        int at = 0;
        foreach (TableBlock block in blocks)
        {
            ReadOnlySpan<DateTime> times = block.Times;
            for (int row = 0; row < block.Count; row++)
            {
                long key = times.IsEmpty
                    ? block.FirstRow + row
                    : (times[row].Ticks - Stamp.UnixEpoch) / TimeSpan.TicksPerMicrosecond;
                least = Math.Min(least, key);
                most = Math.Max(most, key);
                keys[at++] = key;
            }
        }

        Keys = (least, most);
        AddPage([], MemoryMarshal.AsBytes(keys), areDoubles: false);
        ArrayPool<long>.Shared.Return(rented);
    }

    /// <summary>A column of text, or without its number the labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTexts(List<TableBlock> blocks, int? text)
    {
        _texts.ResetWrittenCount();
        int row = 0, count = 0, step = text is null ? 1 : schema.TextCount;
        foreach (TableBlock block in blocks)
        {
            ReadOnlySpan<string?> cells = text is null ? block.Labels : block.Texts;
            for (int at = text ?? 0; at < cells.Length; at += step)
            {
                _levels[row++] = (byte)(cells[at] is null ? 0 : 1);
                if (cells[at] is string cell)
                {
                    Span<byte> room = _texts.GetSpan(sizeof(int) + (3 * cell.Length));
                    int length = Encoding.UTF8.GetBytes(cell, room[sizeof(int)..]);
                    BinaryPrimitives.WriteInt32LittleEndian(room, length);
                    _texts.Advance(sizeof(int) + length);
                    count++;
                }
            }
        }

        AddPage(Levels(count), _texts.WrittenSpan, areDoubles: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddReadings(Span<double> cells)
    {
        // Parquet stores no nulls among its values.
        int count = 0;
        while (count <= cells.Length - Vector<double>.Count && new Vector<double>(cells[count..]) is var some
            && Vector.EqualsAll(some, some))
        {
            count += Vector<double>.Count;
        }

        _levels.AsSpan(0, count).Fill(1);
        for (int row = count; row < cells.Length; row++)
        {
            double value = cells[row];
            _levels[row] = (byte)(double.IsNaN(value) ? 0 : 1);
            cells[count] = value;
            count += _levels[row];
        }

        AddPage(Levels(count), MemoryMarshal.AsBytes(cells[..count]), areDoubles: true);
    }

    /// <summary>
    /// Which rows have a value, after the length of that: one run if all or none do, and else a bit for each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<byte> Levels(int values)
    {
        bool isMixed = values > 0 && values < Rows;
        int size = isMixed ? (Rows + 7) / 8 : 1;
        Span<byte> bytes = new byte[sizeof(int) + Varint.MostBytes + size];
        int at = sizeof(int) + Varint.Write((uint)(isMixed ? (2 * size) + 1 : 2 * Rows), bytes[sizeof(int)..]);
        bytes[at] = (byte)(values == Rows ? 1 : 0);
        for (int row = 0; isMixed && row < Rows; row++)
        {
            bytes[at + (row >> 3)] |= (byte)(_levels[row] << (row & 7));
        }

        BinaryPrimitives.WriteInt32LittleEndian(bytes, at + size - sizeof(int));
        return bytes[..(at + size)];
    }

    private void AddPage(ReadOnlySpan<byte> levels, ReadOnlySpan<byte> values, bool areDoubles)
    {
        int size = levels.Length + values.Length, start = _bytes.WrittenCount;
        _packed = _packed.Length < SnappyWriter.Room(size) ? new byte[2 * SnappyWriter.Room(size)] : _packed;
        SnappyWriter snappy = new(_packed, size);
        snappy.AddBytes(levels);
        if (areDoubles)
        {
            snappy.AddDoubles(values);
        }
        else
        {
            snappy.AddBytes(values);
        }

        new PageHeader(PageKind.Data, size, snappy.Length, Rows, PageEncoding.Plain).Write(new(_bytes));
        int headerSize = _bytes.WrittenCount - start;
        _bytes.Write(_packed.AsSpan(0, snappy.Length));
        _pages.Add((_bytes.WrittenCount, headerSize + size));
    }
}
