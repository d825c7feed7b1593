using FastRecon.IO.Layout;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>A feed's rows, handed on as they come. It can be gone through only once.</summary>
internal sealed class LiveSeries(
    IFeed feed, FilePlan plan, RowParser parser, TableSchema schema, Following following, Complaints complaints)
    : IRowSeries
{
    private readonly TimeGate _gate = new(feed.Name, complaints);
    private readonly LivePivot? _pivot = plan.Layout == TableLayout.Wide ? null : new(schema, following.Warn);
    private Stamp? _last;
    private bool _hasStarted;

    public TableSchema Schema => schema;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        Require.That(!_hasStarted, $"{feed.Name}: live data can be read only once, and this command needs them twice.");
        _hasStarted = true;
        foreach (TableBlock block in Blocks(pass))
        {
            if (block.Count == 0)
            {
                block.Release();
                continue;
            }

            _last = schema.Key == RowKey.Time ? block.StampAt(block.Count - 1) : null;
            yield return block;
        }

        complaints.Report(pass.Remarks);
    }

    /// <summary>A query's samples may come tag by tag, so each result is sorted.</summary>
    private IEnumerable<TableBlock> InTimeOrder(IEnumerable<TableBlock> blocks)
    {
        using SampleStore store = new();
        WordIndex tags = new();
        foreach (TableBlock block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                store.Add(new(
                    block.StampAt(row).Ticks,
                    block.Values[row],
                    tags.Add(block.Texts[row]),
                    block.StampAt(row).Offset));
            }

            block.Release();
        }

        store.Seal();
        foreach (Sample[] samples in
            store.InOrder().SelectMany(stretch => stretch.ToArray()).Chunk(TableBlock.UsualRows(parser.Schema)))
        {
            TableBlock sorted = new(parser.Schema, samples.Length);
            foreach (Sample sample in samples)
            {
                int row = sorted.Add(new(sample.Ticks, sample.Offset));
                sorted.Values[row] = sample.Value;
                sorted.Texts[row] = tags[sample.Tag];
            }

            yield return sorted;
        }
    }

    private IEnumerable<TableBlock> Blocks(Pass pass)
    {
        foreach (Delivery delivery in feed.Deliveries(plan, () => _last))
        {
            if (delivery.StartsAgain)
            {
                StartAgain();
            }

            IEnumerable<TableBlock> blocks = delivery.Chunks.Select(rows => Accept(parser.Parse(rows), pass));
            bool needsSorting = plan.Layout == TableLayout.Pairs || (_pivot is not null && feed.IsQueried);
            foreach (TableBlock block in needsSorting ? InTimeOrder(blocks) : blocks)
            {
                pass.Run.Cancellation.ThrowIfCancellationRequested();
                TableBlock timely = schema.Key == RowKey.Time ? _gate.Filter(block) : block;
                yield return _pivot?.Add(timely) ?? timely;
                if (feed.IsQueried && following.Stop.IsCancellationRequested)
                {
                    yield break;
                }
            }
        }

        // The database still has whatever is unfinished, and gives it whole to the next run.
        if (!feed.IsQueried && _gate.Finish() is TableBlock leap)
        {
            yield return _pivot?.Add(leap) ?? leap;
        }

        if (!feed.IsQueried && _pivot is not null)
        {
            yield return _pivot.TakeUnfinished();
        }
    }

    private void StartAgain()
    {
        if (feed.IsQueried)
        {
            // These come again with the next result.
            _pivot?.TakeUnfinished().Release();
            _gate.DropLeap();
        }

        _gate.Rewind(_last);
    }

    private TableBlock Accept(ParsedChunk chunk, Pass pass)
    {
        chunk.Strays.ForEach(stray => complaints.Skip(stray.Error.Message));
        foreach (BadReadings bad in chunk.Bad.Tags)
        {
            pass.Bad.Add(bad.Tag, bad.Example, bad.Count);
        }

        return chunk.Block;
    }
}
