using System.Buffers;
using System.Text;

namespace FastRecon.IO.Pages;

/// <summary>The types of Thrift's compact protocol, in which Parquet describes its pages and its files.</summary>
internal enum ThriftType
{
    Stop,
    True,
    False,
    Byte,
    Int16,
    Int32,
    Int64,
    Double,
    Binary,
    List,
    Set,
    Map,
    Struct,
    Uuid,
}

/// <summary>Goes through Thrift field by field. The caller reads or skips each value.</summary>
internal ref struct ThriftReader(ReadOnlySpan<byte> bytes)
{
    private const int MostNesting = 32;
    private readonly ReadOnlySpan<byte> _bytes = bytes;
    private int _at;
    private ThriftType _type;

    public readonly int Position => _at;

    /// <summary>
    /// Moves to the struct's next field, given the number of the last or 0. Returns false at its end.
    /// </summary>
    public bool Next(ref int field)
    {
        byte head = _bytes[_at++];
        _type = (ThriftType)(head & 15);
        field = head == 0 ? 0 : head >> 4 == 0 ? (int)Integer() : field + (head >> 4);
        return head != 0;
    }

    /// <summary>Skips ahead to a field of the struct. Returns false, at the struct's end, if it has no more.</summary>
    public bool Find(int wanted, ref int field)
    {
        while (Next(ref field))
        {
            if (field == wanted)
            {
                return true;
            }

            Skip();
        }

        return false;
    }

    public long Integer()
    {
        ulong folded = Varint.Read(_bytes, ref _at);
        return (long)(folded >> 1) ^ -(long)(folded & 1);
    }

    /// <summary>Starts a list, and returns its length.</summary>
    public int List()
    {
        byte head = _bytes[_at++];
        _type = (ThriftType)(head & 15);
        return head >> 4 == 15 ? checked((int)Varint.Read(_bytes, ref _at)) : head >> 4;
    }

    public void Skip() => Skip(_type, MostNesting);

    private void Skip(ThriftType type, int depth)
    {
        switch (depth == 0 ? ThriftType.Stop : type)
        {
            case ThriftType.True or ThriftType.False:
                break;
            case ThriftType.Int16 or ThriftType.Int32 or ThriftType.Int64:
                Integer();
                break;
            case ThriftType.Byte or ThriftType.Double or ThriftType.Binary:
                int length = type == ThriftType.Binary ? (int)Varint.Read(_bytes, ref _at)
                    : type == ThriftType.Byte ? 1 : sizeof(double);
                _at += _bytes.Slice(_at, length).Length;
                break;
            case ThriftType.List:
                int count = List();
                for (ThriftType item = _type <= ThriftType.False ? ThriftType.Byte : _type; count > 0; count--)
                {
                    Skip(item, depth - 1);
                }

                break;
            case ThriftType.Struct:
                for (int field = 0; Next(ref field);)
                {
                    Skip(_type, depth - 1);
                }

                break;
            default:
                throw new InvalidDataException("a description cannot be read");
        }
    }
}

/// <summary>Writes the fields of a Thrift struct, in rising order and at most 15 numbers apart.</summary>
internal sealed class ThriftWriter(IBufferWriter<byte> output)
{
    private readonly Stack<int> _outer = new();
    private int _last;

    public ThriftWriter Flag(int field, bool value) => Field(field, value ? ThriftType.True : ThriftType.False);

    public ThriftWriter Int32(int field, int value) => Field(field, ThriftType.Int32).Item(value);

    public ThriftWriter Int64(int field, long value) => Field(field, ThriftType.Int64).Item(value);

    public ThriftWriter Text(int field, string text) => Field(field, ThriftType.Binary).Item(text);

    public ThriftWriter Bytes(int field, ReadOnlySpan<byte> bytes) =>
        Field(field, ThriftType.Binary).Count((uint)bytes.Length).Raw(bytes);

    /// <summary>Starts a struct, which <see cref="End"/> ends.</summary>
    public ThriftWriter Struct(int field) => Field(field, ThriftType.Struct).Begin();

    /// <summary>Starts a list, whose items follow.</summary>
    public ThriftWriter List(int field, ThriftType item, int count)
    {
        Field(field, ThriftType.List).Raw([(byte)((Math.Min(count, 15) << 4) | (int)item)]);
        return count < 15 ? this : Count((uint)count);
    }

    public ThriftWriter Item(long value) => Count((ulong)((value << 1) ^ (value >> 63)));

    public ThriftWriter Item(string text) =>
        Count((uint)Encoding.UTF8.GetByteCount(text)).Raw(Encoding.UTF8.GetBytes(text));

    /// <summary>Starts a struct that stands alone or in a list.</summary>
    public ThriftWriter Begin()
    {
        _outer.Push(_last);
        _last = 0;
        return this;
    }

    public ThriftWriter End()
    {
        _last = _outer.Pop();
        return Raw([(byte)ThriftType.Stop]);
    }

    public ThriftWriter Raw(ReadOnlySpan<byte> bytes)
    {
        output.Write(bytes);
        return this;
    }

    private ThriftWriter Field(int field, ThriftType type)
    {
        System.Diagnostics.Debug.Assert(field - _last is > 0 and <= 15);
        Raw([(byte)(((field - _last) << 4) | (int)type)]);
        _last = field;
        return this;
    }

    private ThriftWriter Count(ulong value)
    {
        output.Advance(Varint.Write(value, output.GetSpan(Varint.MostBytes)));
        return this;
    }
}
