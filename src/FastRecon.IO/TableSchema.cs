namespace FastRecon.IO;

/// <summary>What identifies a table's rows.</summary>
public enum RowKey
{
    /// <summary>Their position.</summary>
    Number = 0,

    /// <summary>A time.</summary>
    Time = 1,

    /// <summary>Text, such as a batch's name.</summary>
    Label = 2,
}

/// <summary>One column after the key.</summary>
/// <param name="Name">Its name.</param>
/// <param name="IsText">It holds text rather than readings.</param>
public sealed record TableColumn(string Name, bool IsText = false);

/// <summary>The columns of a table.</summary>
public sealed class TableSchema
{
    internal TableSchema(RowKey key, IEnumerable<TableColumn> columns, string? keyName = null, bool hasOffsets = false)
    {
        Key = key;
        HasOffsets = hasOffsets;
        Columns = [.. columns];
        KeyName = keyName ?? key switch { RowKey.Time => "time", RowKey.Label => "label", _ => "row" };
        Tags = [.. Columns.Where(column => !column.IsText).Select(column => column.Name)];
        TextColumns = [.. Columns.Where(column => column.IsText).Select(column => column.Name)];
        TagCount = Tags.Count;
        TextCount = TextColumns.Count;
    }

    /// <summary>What identifies the rows.</summary>
    public RowKey Key { get; }

    /// <summary>Every column after the key, in order.</summary>
    public IReadOnlyList<TableColumn> Columns { get; }

    /// <summary>The names of the columns of readings.</summary>
    public IReadOnlyList<string> Tags { get; }

    /// <summary>The names of the columns of text.</summary>
    public IReadOnlyList<string> TextColumns { get; }

    internal string KeyName { get; }

    internal bool HasOffsets { get; }

    internal int TagCount { get; }

    internal int TextCount { get; }

    /// <summary>The same key with other columns: the schema of a result.</summary>
    public TableSchema WithColumns(IEnumerable<TableColumn> columns) => new(Key, columns, KeyName, HasOffsets);
}
