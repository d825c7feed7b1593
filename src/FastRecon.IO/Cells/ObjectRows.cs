using System.Globalization;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>Rows whose cells are already typed, as a workbook's are.</summary>
internal sealed class ObjectRows(IReadOnlyList<object?[]> rows, long firstLine) : CellRows
{
    private int _row = -1;

    public override ReadOnlySpan<char> this[int column] =>
        column < Count ? Spell(rows[_row][column]).AsSpan().Trim() : default;

    /// <summary>A typed value as the text parsers expect it.</summary>
    public static string? Spell(object? value) => value switch
    {
        bool flag => flag ? "1" : "0",
        DateTime time when time.TimeOfDay == TimeSpan.Zero => Spell(DateOnly.FromDateTime(time)),
        DateTime time => new Stamp(time.Ticks).ToString(),
        DateTimeOffset time => new Stamp(time.UtcTicks, (short)time.TotalOffsetMinutes).ToString(),
        DateOnly or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    public override bool MoveNext()
    {
        if (++_row >= rows.Count)
        {
            return false;
        }

        Count = rows[_row].Length;
        Line = firstLine + _row;
        return true;
    }

    public override double Stored(int column) => column >= Count ? double.NaN : rows[_row][column] switch
    {
        double number => number,
        int number => number,
        _ => double.NaN,
    };
}
