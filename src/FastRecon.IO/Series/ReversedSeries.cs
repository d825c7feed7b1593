using System.Runtime.InteropServices;
using FastRecon.IO.Cells;

namespace FastRecon.IO.Series;

/// <summary>A newest-first file, turned round through a temporary file so that memory stays flat.</summary>
internal sealed class ReversedSeries(IRowSeries source) : IRowSeries
{
    private const int StepsJudged = 200;

    public TableSchema Schema => source.Schema;

    /// <summary>The series oldest first, judging by its first rows.</summary>
    public static IRowSeries OldestFirst(IRowSeries series, string name, RunOptions run, Remarks remarks)
    {
        long[] ticks = series.Schema.Key != RowKey.Time ? []
            : [.. series.Read(Pass.Preview(run)).SelectMany(block => block.Times.ToArray()).Take(StepsJudged).Select(time => time.Ticks)];
        int back = ticks.Zip(ticks.Skip(1)).Count(step => step.Second < step.First), on = ticks.Zip(ticks.Skip(1)).Count(step => step.Second > step.First);
        if (back <= 2 * on)
        {
            return series;
        }

        remarks.Note($"{name} has its newest row first, and was read from the end.");
        return new ReversedSeries(series);
    }

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        using FileStream spill = InputFile.CreateTemporary();
        using BinaryWriter writer = new(spill);
        using BinaryReader reader = new(spill);
        Stack<(long Position, int Rows)> blocks = [];
        foreach (TableBlock block in source.Read(pass))
        {
            blocks.Push((spill.Position, block.Count));
            SaveBackwards(block, writer);
            block.Release();
        }

        foreach ((long position, int rows) in blocks)
        {
            pass.Run.Cancellation.ThrowIfCancellationRequested();
            spill.Position = position;
            yield return Load(reader, rows);
        }
    }

    private static void SaveBackwards(TableBlock block, BinaryWriter writer)
    {
        for (int row = block.Count - 1; row >= 0; row--)
        {
            writer.Write(block.StampAt(row).Ticks);
            writer.Write(block.StampAt(row).Offset);
            writer.Write(MemoryMarshal.AsBytes(block.Row(row)));
            foreach (string? text in block.TextRow(row))
            {
                writer.Write(text ?? "");
            }
        }
    }

    private TableBlock Load(BinaryReader reader, int rows)
    {
        TableBlock block = new(Schema, rows);
        for (int row = 0; row < rows; row++)
        {
            block.Add(new(reader.ReadInt64(), reader.ReadInt16()));
            reader.ReadExactly(MemoryMarshal.AsBytes(block.Row(row)));
            foreach (ref string? text in block.TextRow(row))
            {
                text = reader.ReadString() is { Length: > 0 } stored ? stored : null;
            }
        }

        return block;
    }
}
