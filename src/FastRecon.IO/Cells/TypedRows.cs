using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>Rows that are stored by column. It owns the columns.</summary>
internal sealed class TypedRows : CellRows
{
    private const int ChunkCells = 1 << 17, FewestRows = 16, MostRows = 8192;
    private readonly long _firstLine;
    private int _row = -1;

    public TypedRows(TypedColumn[] columns, int rows, long firstLine)
    {
        Columns = columns;
        Count = columns.Length;
        ExpectedRows = rows;
        _firstLine = firstLine;
    }

    public TypedColumn[] Columns { get; private set; }

    public override ReadOnlySpan<char> this[int column] =>
        column < Count ? Columns[column].Spell(_row).AsSpan().Trim() : default;

    /// <summary>How many rows of this width make a piece that stays in the cache.</summary>
    public static int UsualRows(int columns) => Math.Clamp(ChunkCells / columns, FewestRows, MostRows);

    public override bool MoveNext()
    {
        Line = _firstLine + ++_row;
        return _row < ExpectedRows;
    }

    public override bool IsEmpty(int column) => column >= Count || Columns[column].IsNull(_row);

    public override double Stored(int column) => column < Count ? Columns[column].NumberAt(_row) : double.NaN;

    public override bool TryStoredTime(int column, out Stamp stamp) => Columns[column].TryTimeAt(_row, out stamp);

    public override void Dispose()
    {
        Array.ForEach(Columns, column => column.Release());
        Columns = [];
        base.Dispose();
    }
}
