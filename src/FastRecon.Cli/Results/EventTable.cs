using System.Globalization;
using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>Writes episodes as they end, so that their number does not matter.</summary>
internal sealed class EventTable(Invocation call, string path, FindingText text) : IDisposable
{
    private static readonly TableSchema Schema = new(
        RowKey.Label,
        [new("end", IsText: true), new("status", IsText: true), new("suspects", IsText: true), new("bias", IsText: true), new("peak_score"), new("rows")],
        "start");

    private readonly TableWriter _writer = call.CreateTable(path, Schema);
    private TableBlock _block = TableBlock.Empty(Schema);

    public long Count { get; private set; }

    public void Add(Episode episode)
    {
        int row = _block.Add(label: episode.Start.ToString());
        string biases = string.Join('|', episode.Suspects.Select((_, i) => episode.Bias(i).ToString("G6", CultureInfo.InvariantCulture)));
        ReadOnlySpan<string?> texts = [episode.End.ToString(), FindingText.Status(episode.Status), text.Set(episode.Suspects), biases];
        texts.CopyTo(_block.TextRow(row));
        (_block.Row(row)[0], _block.Row(row)[1]) = (episode.PeakScore, episode.Rows);
        Count++;
        if (_block.IsFull)
        {
            _writer.Take(_block);
            _block = TableBlock.Empty(Schema);
        }
    }

    public void Complete()
    {
        _writer.Take(_block);
        _writer.Complete();
    }

    public void Dispose() => _writer.Dispose();
}
