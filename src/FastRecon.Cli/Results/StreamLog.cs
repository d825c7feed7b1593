using FastRecon.Cli.Report;
using FastRecon.Cli.State;
using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>Follows a stream's results for the events table, the summary and the report.</summary>
internal interface IStreamLog : IDisposable, ISaved
{
    FindingText Text { get; }

    /// <summary>Call it with each block, before the stream takes that block.</summary>
    void Expect(TableBlock block);

    /// <summary>Call it with the results of each call of the stream.</summary>
    void Add(StreamResults results);

    void Complete();

    /// <param name="otherChannels">How many more series will follow the digest's axis.</param>
    FindingDigest CreateDigest(int otherChannels);
}

/// <summary>For rows that are judged alone: an event is a run of rows with the same finding.</summary>
internal sealed class EpisodeLog(Invocation call, string? path, int shortest, RowStream stream) : IStreamLog
{
    private readonly FindingLog _log = new(call, path, shortest, stream.Suspects);
    private TableBlock? _block;

    public FindingText Text => _log.Text;

    public void Expect(TableBlock block) => _block = block;

    public void Add(StreamResults results)
    {
        if (results.Count > 0)
        {
            _log.Add(_block!, results.Findings);
        }
    }

    public void Complete()
    {
        stream.Notices().ToList().ForEach(call.Warn);
        _log.Complete();
    }

    public FindingDigest CreateDigest(int otherChannels) => new(stream.Suspects, otherChannels, shortest);

    public void Save(BinaryWriter state) => _log.Save(state);

    public void Restore(BinaryReader state) => _log.Restore(state);

    public void Dispose() => _log.Dispose();
}
