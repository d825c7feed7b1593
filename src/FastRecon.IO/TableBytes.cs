using System.Runtime.InteropServices;
using FastRecon.IO.Values;

namespace FastRecon.IO;

/// <summary>Columns and rows as a saved state holds them.</summary>
internal static class TableBytes
{
    public static void Write(this BinaryWriter state, TableSchema schema)
    {
        state.Write((int)schema.Key);
        state.Write(schema.KeyName);
        state.Write(schema.HasOffsets);
        state.Write(schema.Columns.Count);
        foreach (TableColumn column in schema.Columns)
        {
            state.Write(column.Name);
            state.Write(column.IsText);
        }
    }

    public static TableSchema ReadSchema(this BinaryReader state)
    {
        RowKey key = (RowKey)state.ReadInt32();
        string keyName = state.ReadString();
        bool hasOffsets = state.ReadBoolean();
        IEnumerable<TableColumn> columns =
            Enumerable.Range(0, state.ReadInt32())
                .Select(_ => new TableColumn(state.ReadString(), state.ReadBoolean()));
        return new(key, columns, keyName, hasOffsets);
    }

    public static void Write(this BinaryWriter state, RowName name)
    {
        state.Write(name.Number);
        state.WriteOptional(name.Label);
        state.Write(name.Time is not null);
        if (name.Time is Stamp time)
        {
            state.Write(time.Ticks);
            state.Write(time.Offset);
        }
    }

    public static RowName ReadRowName(this BinaryReader state) => new(
        Number: state.ReadInt64(),
        Label: state.ReadOptional(),
        Time: state.ReadBoolean() ? new Stamp(state.ReadInt64(), state.ReadInt16()) : null);

    public static void Write(this BinaryWriter state, TableBlock block)
    {
        state.Write(block.Count);
        for (int row = 0; row < block.Count; row++)
        {
            state.Write(block.NameOf(row));
            state.Write(MemoryMarshal.AsBytes(block.Row(row)));
            foreach (string? text in block.TextRow(row))
            {
                state.WriteOptional(text);
            }
        }
    }

    public static TableBlock ReadBlock(this BinaryReader state, TableSchema schema)
    {
        TableBlock block = new(schema, 1);
        for (int count = state.ReadInt32(); block.Count < count;)
        {
            RowName name = state.ReadRowName();
            int row = block.Add(name.Time ?? default, name.Label);
            block.FirstRow = name.Number - row;
            state.ReadExactly(MemoryMarshal.AsBytes(block.Row(row)));
            foreach (ref string? text in block.TextRow(row))
            {
                text = state.ReadOptional();
            }
        }

        return block;
    }

    private static void WriteOptional(this BinaryWriter state, string? text)
    {
        state.Write(text is not null);
        state.Write(text ?? "");
    }

    private static string? ReadOptional(this BinaryReader state) =>
        (state.ReadBoolean(), state.ReadString()) is (true, string text) ? text : null;
}
