using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>What a column holds, in a format that says so itself.</summary>
internal enum StoredType
{
    Number,

    /// <summary>It may be a Unix time or a key, with more digits than a double holds.</summary>
    Integer,
    LocalTime,
    UtcTime,
    Date,
    Clock,
    Text,
}

/// <summary>Some cells of one column of a Parquet file or a query, in pooled memory.</summary>
internal sealed class TypedColumn(StoredType type, int capacity)
{
    /// <summary>Stands for null among <see cref="Integers"/>.</summary>
    public const long Null = long.MinValue;

    private readonly long[] _bits = ArrayPool<long>.Shared.Rent(type == StoredType.Text ? 0 : capacity);
    private readonly string?[] _texts = ArrayPool<string?>.Shared.Rent(type == StoredType.Text ? capacity : 0);

    public StoredType Type { get; } = type;

    /// <summary>The cells of a column of numbers, with NaN for null.</summary>
    public Span<double> Numbers => MemoryMarshal.Cast<long, double>(_bits.AsSpan());

    /// <summary>The cells of a column of integers, or the ticks of a column of times.</summary>
    public Span<long> Integers => _bits;

    public Span<string?> Texts => _texts;

    /// <summary>A cast from decimal can miss the nearest double, and parsing cannot.</summary>
    public static double Nearest<T>(T number) where T : ISpanFormattable
    {
        Span<char> text = stackalloc char[64];
        number.TryFormat(text, out int length, default, CultureInfo.InvariantCulture);
        return NumberText.TryParse(text[..length], '.', out double value) ? value : double.NaN;
    }

    public double NumberAt(int row) => Type switch
    {
        StoredType.Number => BitConverter.Int64BitsToDouble(_bits[row]),
        StoredType.Integer when _bits[row] != Null => _bits[row],
        _ => double.NaN,
    };

    public bool IsNull(int row) => Type switch
    {
        StoredType.Number => double.IsNaN(NumberAt(row)),
        StoredType.Text => string.IsNullOrWhiteSpace(_texts[row]),
        _ => _bits[row] == Null,
    };

    public bool TryTimeAt(int row, out Stamp stamp)
    {
        bool isTime = Type is StoredType.LocalTime or StoredType.UtcTime or StoredType.Date;
        stamp = isTime ? new(_bits[row], Type == StoredType.UtcTime ? (short)0 : Stamp.NoOffset) : default;
        return isTime && stamp.IsPlausible;
    }

    /// <summary>The cell as the text parsers expect it.</summary>
    public string? Spell(int row) => IsNull(row) ? null : Type switch
    {
        StoredType.Text => _texts[row],
        StoredType.Number => NumberAt(row).ToString(CultureInfo.InvariantCulture),
        StoredType.Integer => _bits[row].ToString(CultureInfo.InvariantCulture),
        StoredType.Clock => ObjectRows.Spell(new TimeSpan(_bits[row])),
        _ when _bits[row] < 0 || _bits[row] > DateTime.MaxValue.Ticks => "out of range",
        StoredType.UtcTime => new Stamp(_bits[row], 0).ToString(),
        _ when _bits[row] % TimeSpan.TicksPerDay == 0 => ObjectRows.Spell(DateOnly.FromDateTime(new(_bits[row]))),
        _ => new Stamp(_bits[row]).ToString(),
    };

    public void Release()
    {
        ArrayPool<long>.Shared.Return(_bits);
        ArrayPool<string?>.Shared.Return(_texts, clearArray: true);
    }
}
