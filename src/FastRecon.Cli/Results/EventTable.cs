using System.Globalization;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>The columns that every events table starts with.</summary>
internal readonly record struct EventRow(
    string Start,
    string? End,
    RowStatus Status,
    string? Suspects,
    IEnumerable<double> Biases,
    double PeakScore,
    long Rows);

/// <summary>Writes events as they end, so that their number does not matter.</summary>
internal sealed class EventTable : IDisposable
{
    private readonly Invocation _call;
    private readonly string _path;
    private readonly TableSchema _schema;
    private readonly TableWriter _writer;
    private TableBlock _block;
    private long _count;

    /// <param name="call">The run.</param>
    /// <param name="path">A claimed path.</param>
    /// <param name="further">The columns of text after those of an <see cref="EventRow"/>.</param>
    public EventTable(Invocation call, string path, params IEnumerable<string> further)
    {
        IEnumerable<TableColumn> columns =
            [.. Texts("end", "status", "suspects", "bias"), new("peak_score"), new("rows"), .. Texts(further)];
        _call = call;
        _path = path;
        _schema = new(RowKey.Label, columns, "start");
        _writer = call.CreateTable(path, _schema);
        _block = TableBlock.Empty(_schema);
    }

    public void Add(EventRow found, params ReadOnlySpan<string?> further)
    {
        int row = _block.Add(label: found.Start);
        string biases =
            string.Join('|', found.Biases.Select(bias => bias.ToString("G6", CultureInfo.InvariantCulture)));
        ReadOnlySpan<string?> texts = [found.End, FindingText.Status(found.Status), found.Suspects, biases, .. further];
        texts.CopyTo(_block.TextRow(row));
        _block.Row(row)[0] = found.PeakScore;
        _block.Row(row)[1] = found.Rows;
        _count++;
        if (_block.IsFull)
        {
            Flush();
        }
    }

    /// <summary>Hands the events so far to the writer, which in a live run puts them out at once.</summary>
    public void Flush()
    {
        if (_block.Count > 0)
        {
            _writer.Take(_block);
            _block = TableBlock.Empty(_schema);
        }
    }

    public void Complete()
    {
        Flush();
        _call.CompleteTable(_writer, _path, Wording.Count(_count, "event"));
    }

    public void Dispose() => _writer.Dispose();

    private static IEnumerable<TableColumn> Texts(params IEnumerable<string> names) =>
        names.Select(name => new TableColumn(name, IsText: true));
}
