using System.Buffers;
using System.Buffers.Binary;
using FastRecon.IO.Cells;

namespace FastRecon.IO.Pages;

/// <summary>What one column of one row group takes in a file.</summary>
internal readonly record struct ChunkPlace(long Position, long Size, long PackedSize);

/// <summary>The description at the end of a Parquet file. The fields' numbers are those of parquet.thrift.</summary>
internal sealed class ParquetFooter(TableSchema schema, string[] names)
{
    private const int Int64 = 2, Double = 5, ByteArray = 6, Required = 0, Optional = 1, Snappy = 1;
    private const int OldUtf8 = 0, OldUtcMicroseconds = 10;
    private const int GroupsField = 4, ColumnsField = 1, ChunkField = 3, DataStartField = 9, DictionaryStartField = 11;
    private readonly ArrayBufferWriter<byte> _groups = new();
    private int _groupCount;
    private long _rows;

    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    /// <summary>Where each column's first page is, for each row group, which ParquetSharp does not tell.</summary>
    public static List<long[]> ReadStarts(InputFile.Window file)
    {
        Span<byte> length = stackalloc byte[sizeof(int)];
        long end = file.Length - Magic.Length - length.Length;
        file.ReadAt(end, length);
        byte[] bytes = new byte[Math.Min(end, BinaryPrimitives.ReadInt32LittleEndian(length))];
        file.ReadAt(end - bytes.Length, bytes);

        ThriftReader reader = new(bytes);
        List<long[]> groups = [];
        int field = 0;
        for (int count = reader.Find(GroupsField, ref field) ? reader.List() : 0; count > 0; count--)
        {
            List<long> starts = [];
            for (field = 0; reader.Find(ColumnsField, ref field);)
            {
                for (int columns = reader.List(); columns > 0; columns--)
                {
                    starts.Add(ReadStart(ref reader));
                }
            }

            groups.Add([.. starts]);
        }

        return groups;
    }

    /// <param name="rows">How many it has.</param>
    /// <param name="chunks">Its columns.</param>
    /// <param name="keys">The least and greatest of its times or row numbers, by which a query can pass it
    /// over.</param>
    public void AddGroup(long rows, ChunkPlace[] chunks, (long Least, long Most) keys)
    {
        ThriftWriter writer = new ThriftWriter(_groups).Begin().List(ColumnsField, ThriftType.Struct, chunks.Length);
        foreach ((int column, ChunkPlace chunk) in chunks.Index())
        {
            writer.Begin().Int64(2, 0).Struct(ChunkField).Int32(1, TypeOf(column))
                .List(2, ThriftType.Int32, 2).Item((int)PageEncoding.Plain).Item((int)PageEncoding.RunLengths)
                .List(3, ThriftType.Binary, 1).Item(names[column])
                .Int32(4, Snappy).Int64(5, rows).Int64(6, chunk.Size).Int64(7, chunk.PackedSize)
                .Int64(DataStartField, chunk.Position);
            if (TypeOf(column) == Int64)
            {
                writer.Struct(12).Int64(3, 0)
                    .Bytes(5, BitConverter.GetBytes(keys.Most)).Bytes(6, BitConverter.GetBytes(keys.Least)).End();
            }

            writer.End().End();
        }

        writer.Int64(2, chunks.Sum(chunk => chunk.Size)).Int64(3, rows).End();
        _groupCount++;
        _rows += rows;
    }

    public void WriteTo(Stream stream)
    {
        ArrayBufferWriter<byte> bytes = new();
        ThriftWriter writer = new ThriftWriter(bytes).Begin().Int32(1, 1).List(2, ThriftType.Struct, 1 + names.Length);
        writer.Begin().Text(4, "schema").Int32(5, names.Length).End();
        for (int column = 0; column < names.Length; column++)
        {
            Describe(column, writer);
        }

        writer.Int64(3, _rows).List(GroupsField, ThriftType.Struct, _groupCount).Raw(_groups.WrittenSpan)
            .Text(6, $"FastRecon version {typeof(ParquetFooter).Assembly.GetName().Version!.ToString(3)}");

        // Each column is ordered as its type is, without which the least and greatest keys would not be believed.
        writer.List(7, ThriftType.Struct, names.Length);
        Array.ForEach(names, _ => writer.Begin().Struct(1).End().End());
        writer.End().Raw(BitConverter.GetBytes(bytes.WrittenCount)).Raw(Magic);
        stream.Write(bytes.WrittenSpan);
    }

    private static long ReadStart(ref ThriftReader reader)
    {
        long start = long.MaxValue;
        for (int outer = 0; reader.Find(ChunkField, ref outer);)
        {
            for (int field = 0; reader.Next(ref field);)
            {
                if (field is not (DataStartField or DictionaryStartField))
                {
                    reader.Skip();
                }
                else if (reader.Integer() is > 0 and long position)
                {
                    start = Math.Min(start, position);
                }
            }
        }

        return start;
    }

    private int TypeOf(int column) => column == 0 ? schema.Key == RowKey.Label ? ByteArray : Int64
        : schema.Columns[column - 1].IsText ? ByteArray : Double;

    private void Describe(int column, ThriftWriter writer)
    {
        int type = TypeOf(column);
        writer.Begin().Int32(1, type).Int32(3, type == Int64 ? Required : Optional).Text(4, names[column]);
        if (type == ByteArray)
        {
            // Text.
            writer.Int32(6, OldUtf8).Struct(10).Struct(1).End().End();
        }
        else if (type == Int64 && schema.Key == RowKey.Time)
        {
            // A time in microseconds, which the older description can give only if it is in UTC.
            (schema.HasOffsets ? writer.Int32(6, OldUtcMicroseconds) : writer)
                .Struct(10).Struct(8).Flag(1, schema.HasOffsets).Struct(2).Struct(2).End().End().End().End();
        }

        writer.End();
    }
}
