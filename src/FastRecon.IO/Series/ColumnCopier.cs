using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>The quick way from typed columns to a block, for a wide table whose cells need no second look.</summary>
internal static class ColumnCopier
{
    // So many rows of a block stay in the first-level cache while each column is dealt out to them.
    private const int TileRows = 64;

    /// <summary>False, with the block untouched, if the rows must be read one by one.</summary>
    public static bool TryCopy(TypedRows rows, FilePlan plan, Channel[] tags, TableBlock block)
    {
        TypedColumn[] columns = Array.ConvertAll(tags, tag => rows.Columns[tag.Column]);
        TypedColumn? times = plan.Time is null ? null : rows.Columns[plan.Time.Date];
        if (plan.Time is { IsOneCell: false } || plan.NameColumn >= 0 || plan.EmptyColumns.Count > 0
            || columns.Any(column => column.Type is not (StoredType.Number or StoredType.Integer))
            || (times is not null && !AreTimes(times, rows.ExpectedRows)))
        {
            return false;
        }

        AddKeys(times, rows.ExpectedRows, block);
        int turned = columns.TakeWhile(column => column.Type == StoredType.Number).Count() / Tiles.Side * Tiles.Side;
        for (int first = 0; first < block.Count; first += TileRows)
        {
            int count = Math.Min(TileRows, block.Count - first), j = 0;
            Span<double> cells = block.Values[(first * columns.Length)..];
            for (; count == TileRows && j < turned; j += Tiles.Side)
            {
                DealFour(columns.AsSpan(j), first, cells[j..], columns.Length);
            }

            for (; j < columns.Length; j++)
            {
                Deal(columns[j], first, count, cells[j..], columns.Length);
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AreTimes(TypedColumn times, int rows)
    {
        int row = 0;
        while (row < rows && times.TryTimeAt(row, out _))
        {
            row++;
        }

        return row == rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddKeys(TypedColumn? times, int rows, TableBlock block)
    {
        Stamp stamp = default;
        for (int row = 0; row < rows; row++)
        {
            times?.TryTimeAt(row, out stamp);
            block.Add(stamp);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DealFour(ReadOnlySpan<TypedColumn> columns, int first, Span<double> cells, int stride)
    {
        ReadOnlySpan<double> a = columns[0].Numbers[first..], b = columns[1].Numbers[first..];
        ReadOnlySpan<double> c = columns[2].Numbers[first..], d = columns[3].Numbers[first..];
        Vector256<double> absent = Vector256.Create(TableBlock.Absent);
        for (int row = 0; row < TileRows; row += Tiles.Side)
        {
            Tiles.StoreTurned(
                Load(a, row, absent), Load(b, row, absent), Load(c, row, absent), Load(d, row, absent),
                cells[(row * stride)..], stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load(ReadOnlySpan<double> numbers, int row, Vector256<double> absent)
    {
        Vector256<double> some = Tiles.Load(numbers, row);
        return Vector256.ConditionalSelect(Vector256.Equals(some, some), some, absent);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal(TypedColumn column, int first, int count, Span<double> cells, int stride)
    {
        ReadOnlySpan<double> numbers = column.Numbers.Slice(first, count);
        bool isWhole = column.Type == StoredType.Integer;
        double absent = TableBlock.Absent;
        for (int row = 0; row < numbers.Length; row++)
        {
            double value = isWhole ? column.NumberAt(first + row) : numbers[row];
            cells[row * stride] = double.IsNaN(value) ? absent : value;
        }
    }
}
