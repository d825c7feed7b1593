using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>The columns of a result table, after its time, label or row number.</summary>
/// <param name="Leading">Single columns of text or numbers, such as the status and the score.</param>
/// <param name="Values">The columns of the block of doubles that follows them.</param>
internal sealed record ResultLayout(IReadOnlyList<TableColumn> Leading, IReadOnlyList<string> Values)
{
    /// <summary>The input's columns of text come last, unchanged.</summary>
    public bool KeepsText { get; init; }
}

/// <summary>
/// The results for one block of rows, which a command fills in completely. The same instance serves every block.
/// </summary>
internal sealed class ResultBlock
{
    private readonly ResultLayout _layout;
    private readonly int[] _textColumns, _numberColumns;
    private string?[] _texts = [];
    private double[] _numbers = [], _values = [];
    private int _rows;

    public ResultBlock(ResultLayout layout, TableSchema input)
    {
        _layout = layout;
        _textColumns = [.. Enumerable.Range(0, layout.Leading.Count).Where(column => layout.Leading[column].IsText)];
        _numberColumns = [.. Enumerable.Range(0, layout.Leading.Count).Except(_textColumns)];
        IEnumerable<TableColumn> passed = input.Columns.Where(column => column.IsText && layout.KeepsText);
        Schema =
            input.WithColumns([.. layout.Leading, .. layout.Values.Select(name => new TableColumn(name)), .. passed]);
    }

    public TableSchema Schema { get; }

    /// <summary>The block of doubles, row-major, with NaN for an empty cell.</summary>
    public Span<double> Values => _values.AsSpan(0, _rows * _layout.Values.Count);

    /// <summary>A leading column of text, by its position among the leading columns.</summary>
    public Span<string?> Text(int column) => _texts.AsSpan(column * _rows, _rows);

    /// <summary>A leading column of numbers, by its position among the leading columns.</summary>
    public Span<double> Number(int column) => _numbers.AsSpan(column * _rows, _rows);

    public void Reset(int rows)
    {
        _rows = rows;
        Buffers.Reserve(ref _texts, rows * _layout.Leading.Count);
        Buffers.Reserve(ref _numbers, rows * _layout.Leading.Count);
        Buffers.Reserve(ref _values, rows * _layout.Values.Count);
    }

    /// <summary>The results beside the keys of the rows that they belong to, for the writer to keep.</summary>
    public TableBlock ToTable(TableBlock input)
    {
        TableBlock table = input.WithSameKeys(Schema, 0, _rows);
        int width = _layout.Values.Count;
        for (int row = 0; row < _rows; row++)
        {
            Span<double> numbers = table.Row(row);
            Span<string?> texts = table.TextRow(row);
            for (int j = 0; j < _numberColumns.Length; j++)
            {
                numbers[j] = _numbers[(_numberColumns[j] * _rows) + row];
            }

            for (int j = 0; j < _textColumns.Length; j++)
            {
                texts[j] = _texts[(_textColumns[j] * _rows) + row];
            }

            _values.AsSpan(row * width, width).CopyTo(numbers[_numberColumns.Length..]);
            input.TextRow(row)[..(texts.Length - _textColumns.Length)].CopyTo(texts[_textColumns.Length..]);
        }

        return table;
    }
}
