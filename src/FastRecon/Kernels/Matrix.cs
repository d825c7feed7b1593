namespace FastRecon.Kernels;

/// <summary>
/// A row-major matrix laid out for the kernels. Rows start on a cache line, and both dimensions are padded to whole
/// tiles, so no kernel needs edge cases. The padding at the end of a row stays zero.
/// </summary>
internal sealed class Matrix
{
    /// <summary>The doubles in a cache line, and in the widest register.</summary>
    public const int Line = 8;

    private readonly int _origin, _length;
    private double[] _data;

    public Matrix(int rows, int columns)
        : this(rows, columns, Storage.Rent)
    {
    }

    /// <param name="rows">Its rows.</param>
    /// <param name="columns">Its columns.</param>
    /// <param name="allocate">Gives so many zeros.</param>
    public Matrix(int rows, int columns, Func<int, ArraySegment<double>> allocate)
    {
        Rows = rows;
        Columns = columns;
        PaddedColumns = RoundUp(columns, Line);

        // A stride of a large power of two would map a whole column to a few cache sets.
        Stride = PaddedColumns % 128 == 0 ? PaddedColumns + Line : PaddedColumns;
        ArraySegment<double> memory = allocate(checked(RoundUp(rows, 4) * Stride));
        _data = memory.Array!;
        _origin = memory.Offset;
        _length = memory.Count;
    }

    public int Rows { get; }

    public int Columns { get; }

    public int PaddedColumns { get; }

    public int Stride { get; }

    public Span<double> this[int row] => _data.AsSpan(_origin + (row * Stride), Columns);

    public ref double this[int row, int column] => ref _data[_origin + (row * Stride) + column];

    public static int RoundUp(int value, int multiple) => (value + multiple - 1) / multiple * multiple;

    public static Matrix From(int rows, int columns, Func<int, int, double> entry)
    {
        Matrix matrix = new(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                matrix[i, j] = entry(i, j);
            }
        }

        return matrix;
    }

    /// <summary>The storage from a row on, with <see cref="Stride"/> between rows.</summary>
    public Span<double> From(int row) => _data.AsSpan(_origin, _length)[(row * Stride)..];

    public ref double GetPinnableReference() => ref _data[_origin];

    public void Clear() => From(0).Clear();

    /// <summary>
    /// Gives its memory to the next matrix. Any later use of it throws; forgetting costs only a collection.
    /// </summary>
    public void Release()
    {
        Storage.Return(_data, _data.Length > 0 ? _length : 0);
        _data = [];
    }

    public Matrix Transposed() => From(Columns, Rows, (i, j) => this[j, i]);

    public Matrix ColumnRange(Range range)
    {
        (int first, int count) = range.GetOffsetAndLength(Columns);
        return From(Rows, count, (i, j) => this[i, first + j]);
    }

    public double[] Column(int column)
    {
        double[] values = new double[Rows];
        for (int i = 0; i < Rows; i++)
        {
            values[i] = this[i, column];
        }

        return values;
    }

    public double[][] ToRows() => [.. Enumerable.Range(0, Rows).Select(i => this[i].ToArray())];

    public double[] Diagonal() => [.. Enumerable.Range(0, Rows).Select(i => this[i, i])];
}
