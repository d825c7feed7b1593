using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>One file's rows in the file's order, parsed a few chunks ahead on other threads.</summary>
internal sealed class FileSeries(FilePlan plan, TableOptions options, bool skipsFaults = false) : IRowSeries
{
    private readonly RowParser _parser = new(plan, options, skipsFaults);

    public TableSchema Schema => _parser.Schema;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        List<StrayRow> footer = [];
        long headings = 0;
        long comments = 0;
        long empty = 0;
        bool hasNearNumber = false;
        foreach (ParsedChunk chunk in Parse(pass.Run.Threads))
        {
            pass.Advance(this, chunk.Progress);
            chunk.Strays.RemoveAll(_ => skipsFaults);
            bool dataFollow = (footer.Count > 0 && chunk.Block.Count > 0)
                || chunk.Strays.Exists(stray => stray.RowsBefore < chunk.Block.Count);
            footer.AddRange(chunk.Strays);
            if (dataFollow || footer.Count > RowParser.LongestFooter)
            {
                throw footer[0].Error;
            }

            foreach (BadReadings bad in chunk.Bad.Tags)
            {
                pass.Bad.Add(bad.Tag, bad.Example, bad.Count);
            }

            if (!hasNearNumber && chunk.NearNumber is (long line, string text))
            {
                hasNearNumber = true;
                pass.Remarks.Warn(
                    $"{plan.Source.Place(line)}: {Wording.Quote(text)} is not a number, "
                        + "so it and any like it count as missing.");
            }

            headings += chunk.Headings;
            comments += chunk.Comments;
            empty += chunk.EmptyRows;
            if (chunk.Block.Count > 0)
            {
                yield return chunk.Block;
            }
        }

        (long Count, string Noun)[] skipped =
            [(headings, "repeated header line"), (comments, "comment"), (empty, "empty row")];
        if (headings + comments + empty > 0)
        {
            IEnumerable<string> counts =
                skipped.Where(kind => kind.Count > 0).Select(kind => Wording.Count(kind.Count, kind.Noun));
            pass.Remarks.Note($"{plan.Source.Name}: skipped {Wording.List(counts)}.");
        }

        if (footer.Count > 0)
        {
            string lines = Wording.Count(footer.Count, "line");
            pass.Remarks.Warn(
                $"{plan.Source.Place(footer[0].Line)}: skipped a footer of {lines}: {Wording.Quote(footer[0].Text)}.");
        }
    }

    private IEnumerable<ParsedChunk> Parse(int threads)
    {
        using OrderedTasks<ParsedChunk> parsing = new(threads);
        foreach (CellRows rows in plan.Source.Chunks(threads))
        {
            parsing.Add(() => _parser.Parse(rows));
            if (parsing.IsFull)
            {
                yield return parsing.Take();
            }
        }

        while (!parsing.IsEmpty)
        {
            yield return parsing.Take();
        }
    }
}
