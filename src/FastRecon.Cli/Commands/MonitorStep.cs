using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Series;
using FastRecon.IO.Values;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

/// <summary>Diagnoses blocks of rows. The result keeps the data's columns in their order, then adds the model's tags that the data lack.</summary>
internal sealed class MonitorStep
{
    private const int Status = 0, Score = 1, Suspects = 2, Alternatives = 3, TimesJudged = 1000;
    private const double IntervalTolerance = 0.1;
    private readonly Invocation _call;
    private readonly PcaModel _model;
    private readonly PcaMonitor _monitor;
    private readonly TagMap _tags;
    private readonly FindingLog _log;
    private readonly Findings _findings = new();
    private readonly List<long> _firstTimes = [];
    private readonly int[] _destinations;
    private double[] _validated = [];

    public MonitorStep(Invocation call, PcaModel model, TableSchema data, TagMap tags, FindingLog log)
    {
        (_call, _model, _monitor, _tags, _log) = (call, model, new(model), tags, log);
        int next = data.TagCount;
        _destinations = [.. tags.Columns.Select(column => column >= 0 ? column : next++)];
        TableColumn[] leading = [new("status", IsText: true), new("score"), new("suspects", IsText: true), new("alternatives", IsText: true)];
        Layout = new(leading, [.. data.Tags, .. tags.Absent]) { KeepsText = true };
    }

    public ResultLayout Layout { get; }

    public FrozenRows Frozen { get; } = new();

    public MonitorReport? Report { get; init; }

    public void Compute(TableBlock block, ResultBlock results)
    {
        Span<double> validated = _tags.IsIdentity ? results.Values : Buffers.Reserve(ref _validated, block.Count * _destinations.Length);
        ReadOnlySpan<double> readings = _tags.Gather(block);
        _monitor.Diagnose(readings, _findings, validated, block.Times, _call.Run);
        Report?.Add(block, _findings, readings, validated);
        if (!_tags.IsIdentity)
        {
            Scatter(block, validated, results.Values);
        }

        _log.Text.Fill(_findings, results.Text(Status), results.Text(Suspects), results.Text(Alternatives));
        Span<double> scores = results.Number(Score);
        for (int row = 0; row < scores.Length; row++)
        {
            scores[row] = _findings[row].Score;
        }

        _log.Add(block, _findings);
        Frozen.Add(block);
        for (int row = 0; row < block.Times.Length && _firstTimes.Count < TimesJudged; row++)
        {
            _firstTimes.Add(block.Times[row].Ticks);
        }
    }

    /// <summary>A lag is a number of rows, so it means something else at another interval.</summary>
    public void WarnOfInterval()
    {
        TimeSpan spacing = new(Spacing.Median(_firstTimes));
        if (_model.Map is { MaxLag: > 0, Interval: TimeSpan learned } && spacing > TimeSpan.Zero && Math.Abs((spacing / learned) - 1) > IntervalTolerance)
        {
            _call.Warn($"The model's lags were learned from rows {Wording.Duration(learned)} apart, and these are {Wording.Duration(spacing)} apart. "
                + $"Give --interval {learned.TotalSeconds}s, or fit again.");
        }
    }

    private void Scatter(TableBlock block, ReadOnlySpan<double> validated, Span<double> values)
    {
        for (int row = 0, width = Layout.Values.Count, at = 0; row < block.Count; row++)
        {
            Span<double> result = values.Slice(row * width, width);
            block.Row(row).CopyTo(result);
            foreach (int destination in _destinations)
            {
                result[destination] = validated[at++];
            }
        }
    }
}
