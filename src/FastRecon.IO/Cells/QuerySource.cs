using System.Data.Common;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>
/// The result of a query, streamed into a temporary file so that it can be gone through more than once.
/// </summary>
internal sealed class QuerySource : CellSource, IDisposable
{
    private readonly List<(long Position, int Length, int Rows)> _pieces = [];
    private readonly string[] _names;
    private ScratchFile? _spool;

    /// <summary>
    /// Reads to the end of the result. A failure of the database is an <see cref="InputException"/> around it.
    /// </summary>
    public QuerySource(string name, DbDataReader reader, CancellationToken cancellation)
        : base(name)
    {
        try
        {
            QueryColumn?[] all =
                [.. Enumerable.Range(0, reader.FieldCount).Select(ordinal => QueryColumn.For(reader, ordinal))];
            QueryColumn[] columns = [.. all.OfType<QueryColumn>()];
            _names = Array.ConvertAll(columns, column => column.Name);
            Unusable =
                [.. Enumerable.Range(0, all.Length).Where(ordinal => all[ordinal] is null).Select(reader.GetName)];
            Spool(
                reader,
                columns.Length > 0 ? columns : throw Error("the query gave no column of numbers, times or text."),
                cancellation);
        }
        catch (Exception error)
        {
            Dispose();
            cancellation.ThrowIfCancellationRequested();
            if (error is DbException)
            {
                throw Error($"the query failed: {FirstLine(error)}", error);
            }

            throw;
        }
    }

    public long RowCount { get; private set; }

    public override bool HasNames => true;

    private string[] Unusable { get; }

    /// <summary>A driver's message in one line.</summary>
    public static string FirstLine(Exception error) =>
        $"{Wording.Printable(error.Message.Trim().Split('\n')[0]).TrimEnd(' ', '.', ';')}.";

    /// <summary>The cells to plan from. Whatever was left out is reported.</summary>
    public CellSource ToCells(Remarks remarks)
    {
        if (Unusable.Length > 0)
        {
            remarks.Warn(
                $"{Name}: left out columns that hold neither numbers, times nor text: {Wording.List(Unusable)}.");
        }

        return RowCount > 0 ? this : throw Error("the query gave no rows.", new Layout.NoRowsException());
    }

    public override IEnumerable<CellRows> Chunks()
    {
        yield return new ObjectRows([[.. _names]], 0);

        byte[] bytes = new byte[_pieces.Select(piece => piece.Length).DefaultIfEmpty().Max()];
        long line = 1;
        foreach ((long position, int length, int rows) in _pieces)
        {
            _spool!.Read(position, bytes.AsSpan(0, length));
            using BinaryReader packed = new(new MemoryStream(bytes));
            TypedColumn[] columns = Array.ConvertAll(_names, _ => QueryColumn.Unpack(packed, rows));
            yield return new TypedRows(columns, rows, line) { Progress = (line + rows) / (RowCount + 1.0) };
            line += rows;
        }
    }

    public void Dispose() => _spool?.Dispose();

    private void Spool(DbDataReader reader, QueryColumn[] columns, CancellationToken cancellation)
    {
        using MemoryStream bytes = new();
        using BinaryWriter packed = new(bytes);
        int most = TypedRows.UsualRows(columns.Length);
        for (int rows = most; rows == most;)
        {
            cancellation.ThrowIfCancellationRequested();
            for (rows = 0; rows < most && reader.Read(); rows++)
            {
                AddRow(columns);
            }

            if (rows > 0)
            {
                bytes.SetLength(0);
                Array.ForEach(columns, column => column.Pack(packed));
                _spool ??= new();
                _pieces.Add((_spool.Length, (int)bytes.Length, rows));
                _spool.Append(bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
            }
        }
    }

    private void AddRow(QueryColumn[] columns)
    {
        RowCount++;
        foreach (QueryColumn column in columns)
        {
            try
            {
                column.Add();
            }
            catch (Exception error)
                when (error is InvalidCastException or OverflowException or FormatException or ArgumentException)
            {
                throw Error(RowCount, $"the value of '{column.Name}' cannot be read: {FirstLine(error)} "
                    + "Cast the column to double precision or to text.");
            }
        }
    }
}
