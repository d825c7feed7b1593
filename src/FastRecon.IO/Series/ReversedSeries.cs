using System.Runtime.InteropServices;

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
            : [.. series.Read(Pass.Preview(run))
                .SelectMany(block => block.Times.ToArray())
                .Take(StepsJudged)
                .Select(time => time.Ticks)];
        int back = ticks.Zip(ticks.Skip(1)).Count(step => step.Second < step.First);
        int on = ticks.Zip(ticks.Skip(1)).Count(step => step.Second > step.First);
        if (back <= 2 * on)
        {
            return series;
        }

        remarks.Note($"{name} has its newest row first, and was read from the end.");
        return new ReversedSeries(series);
    }

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        using ScratchFile spill = new();
        using MemoryStream bytes = new();
        using BinaryWriter writer = new(bytes);
        using BinaryReader reader = new(bytes);
        Stack<(long Position, long Length, int Rows)> blocks = [];
        foreach (TableBlock block in source.Read(pass))
        {
            bytes.SetLength(0);
            SaveBackwards(block, writer);
            blocks.Push((spill.Length, bytes.Length, block.Count));
            spill.Append(bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
            block.Release();
        }

        foreach ((long position, long length, int rows) in blocks)
        {
            pass.Run.Cancellation.ThrowIfCancellationRequested();
            bytes.SetLength(length);
            bytes.Position = 0;
            spill.Read(position, bytes.GetBuffer().AsSpan(0, (int)length));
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
