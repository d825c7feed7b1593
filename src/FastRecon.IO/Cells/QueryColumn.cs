using System.Data.Common;
using System.Globalization;
using System.Runtime.InteropServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>One column of a query's result. It gathers some rows, and packs them for a temporary file.</summary>
internal sealed class QueryColumn
{
    private readonly Func<long> _read;
    private readonly DbDataReader _reader;
    private readonly int _ordinal;
    private readonly List<long> _cells = [];
    private WordIndex _words = new();
    private StoredType _type;

    private QueryColumn(DbDataReader reader, int ordinal, StoredType type, Func<QueryColumn, Func<long>> read)
    {
        _reader = reader;
        _ordinal = ordinal;
        _type = type;
        _read = read(this);
        Name = reader.GetName(ordinal);
    }

    public string Name { get; }

    /// <summary>The column, or null if it holds neither numbers, times nor text.</summary>
    public static QueryColumn? For(DbDataReader reader, int ordinal)
    {
        Type type = reader.GetFieldType(ordinal);
        return Type.GetTypeCode(type) switch
        {
            TypeCode.Double => Numbers(() => reader.GetDouble(ordinal)),
            // As an export would print it: 0.1, not 0.10000000149.
            TypeCode.Single => Numbers(() => TypedColumn.Nearest(reader.GetFloat(ordinal))),
            TypeCode.Decimal => Numbers(() => TypedColumn.Nearest(reader.GetDecimal(ordinal))),
            TypeCode.Int32 => Counts(StoredType.Integer, () => reader.GetInt32(ordinal)),
            TypeCode.Int64 => Counts(StoredType.Integer, () => reader.GetInt64(ordinal)),
            TypeCode.Boolean or (>= TypeCode.SByte and <= TypeCode.UInt64) =>
                Numbers(() => Convert.ToDouble(reader.GetValue(ordinal), CultureInfo.InvariantCulture)),
            TypeCode.DateTime => new(reader, ordinal, StoredType.LocalTime, column => column.ReadTime),
            TypeCode.String => Texts(() => reader.GetString(ordinal)),
            _ when type == typeof(DateOnly) =>
                Counts(StoredType.Date, () => reader.GetFieldValue<DateOnly>(ordinal).DayNumber * TimeSpan.TicksPerDay),
            _ when type == typeof(TimeOnly) =>
                Counts(StoredType.Clock, () => reader.GetFieldValue<TimeOnly>(ordinal).Ticks),
            _ when type == typeof(TimeSpan) =>
                Counts(StoredType.Clock, () => reader.GetFieldValue<TimeSpan>(ordinal).Ticks),
            // A variant column, as historians have for their values, gives its type only row by row.
            _ when type == typeof(object) || type == typeof(DateTimeOffset) || type == typeof(Guid)
                || type == typeof(char) =>
                Texts(() => ObjectRows.Spell(reader.GetValue(ordinal))),
            _ => null,
        };

        QueryColumn Counts(StoredType stored, Func<long> read) => new(reader, ordinal, stored, _ => read);

        QueryColumn Numbers(Func<double> read) =>
            Counts(StoredType.Number, () => BitConverter.DoubleToInt64Bits(read()));

        QueryColumn Texts(Func<string?> read) =>
            new(reader, ordinal, StoredType.Text, column => () => column._words.Add(read()));
    }

    public static TypedColumn Unpack(BinaryReader packed, int rows)
    {
        TypedColumn column = new((StoredType)packed.ReadByte(), rows);
        string[] words = [.. Enumerable.Range(0, packed.ReadInt32()).Select(_ => packed.ReadString())];
        if (column.Type != StoredType.Text)
        {
            packed.ReadExactly(MemoryMarshal.AsBytes(column.Integers[..rows]));
            return column;
        }

        foreach (ref string? text in column.Texts[..rows])
        {
            text = packed.ReadInt64() is >= 0 and long word ? words[word] : null;
        }

        return column;
    }

    /// <summary>Takes the cell of the row that the reader stands on.</summary>
    public void Add() => _cells.Add(!_reader.IsDBNull(_ordinal) ? _read()
        : _type == StoredType.Number ? BitConverter.DoubleToInt64Bits(double.NaN) : TypedColumn.Null);

    /// <summary>Writes the cells so far, and forgets them.</summary>
    public void Pack(BinaryWriter packed)
    {
        packed.Write((byte)_type);
        packed.Write(_words.Count);
        for (int word = 0; word < _words.Count; word++)
        {
            packed.Write(_words[word]);
        }

        packed.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_cells)));
        _cells.Clear();
        _words = new();
    }

    /// <summary>Only a value tells a time with a zone from one on the plant's clock.</summary>
    private long ReadTime()
    {
        DateTime time = _reader.GetDateTime(_ordinal);
        _type = time.Kind == DateTimeKind.Utc ? StoredType.UtcTime : _type;
        return time.Ticks;
    }
}
