using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

/// <summary>
/// Judges blocks of rows. The result keeps the data's columns in their order, then adds the model's tags that the data
/// lack.
/// </summary>
internal sealed class MonitorStep : IStep
{
    private const int Status = 0, Score = 1, Suspects = 2, Alternatives = 3;
    private static readonly TableColumn[] Leading =
        [new("status", IsText: true), new("score"), new("suspects", IsText: true), new("alternatives", IsText: true)];

    private readonly SiteMonitor _monitor;
    private readonly TagMap _tags;
    private readonly IStreamLog _log;
    private readonly RunOptions _run;
    private readonly StreamResults _judged = new();
    private readonly ResultBlock _table;
    private readonly int[] _destinations;
    private readonly int _width;

    public MonitorStep(Invocation call, SiteMonitor monitor, TableSchema data, TagMap tags, IStreamLog log)
    {
        _monitor = monitor;
        _tags = tags;
        _log = log;

        // The reader notices Ctrl-C between blocks, and a call that can be cancelled first copies the stream's state.
        _run = call.Run with { Cancellation = default };
        int next = data.TagCount;
        _destinations = [.. tags.Columns.Select(column => column >= 0 ? column : next++)];
        _width = next;
        _table = new(new(Leading, [.. data.Tags, .. tags.Absent]) { KeepsText = true }, data);
    }

    public TableSchema Schema => _table.Schema;

    public MonitorReport? Report { get; init; }

    public void Push(TableBlock block, TableWriter? writer)
    {
        ReadOnlySpan<double> readings = _tags.Gather(block);
        _log.Expect(block);
        _monitor.Judge(readings, _judged, block.Times, _run);
        _log.Add(_judged);
        Report?.Add(block, _judged.Findings, readings, _judged.Values);
        writer?.Take(Tabulate(block));
    }

    /// <summary>No row waits, so this only gives out the last events.</summary>
    public void Finish(TableWriter? writer)
    {
        _monitor.Finish(_judged, _run);
        _log.Add(_judged);
    }

    private TableBlock Tabulate(TableBlock block)
    {
        _table.Reset(block.Count);
        Scatter(block, _judged.Values, _table.Values);
        _log.Text.Fill(_judged.Findings, _table.Text(Status), _table.Text(Suspects), _table.Text(Alternatives));
        Span<double> scores = _table.Number(Score);
        for (int row = 0; row < scores.Length; row++)
        {
            scores[row] = _judged.Findings[row].Score;
        }

        return _table.ToTable(block);
    }

    private void Scatter(TableBlock block, ReadOnlySpan<double> validated, Span<double> values)
    {
        if (_tags.IsIdentity)
        {
            validated.CopyTo(values);
            return;
        }

        for (int row = 0, at = 0; row < block.Count; row++)
        {
            Span<double> result = values.Slice(row * _width, _width);
            block.Row(row).CopyTo(result);
            foreach (int destination in _destinations)
            {
                result[destination] = validated[at++];
            }
        }
    }
}
