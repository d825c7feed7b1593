using System.Text;
using FastRecon.IO;

namespace FastRecon.Tests.IO;

/// <summary>Everything that the reader made of an input, with the rows as <c>convert</c> would write them.</summary>
internal sealed record Table(
    string Csv, TableSchema Schema, double[] Values, string Notes, string Warnings, IReadOnlyList<BadReadings> Bad)
{
    public string[] Rows => Csv.TrimEnd('\n').Split('\n')[1..];

    public static Table Of(string text, TableOptions? options = null) => Of(Encoding.UTF8.GetBytes(text), options);

    public static Table Of(byte[] bytes, TableOptions? options = null, int threads = 2)
    {
        using TableReader reader =
            TableReader.Open(new MemoryStream(bytes), "data", options, new() { Threads = threads });
        return From(reader);
    }

    public static Table OfFiles(string[] paths, TableOptions? options = null)
    {
        using TableReader reader = TableReader.Open(paths, options);
        return From(reader);
    }

    /// <summary>The message with which the text is refused.</summary>
    public static string Refusal(string text, TableOptions? options = null) =>
        Assert.Throws<InputException>(() => Of(text, options)).Message;

    public static string Refusal(byte[] bytes, TableOptions? options = null) =>
        Assert.Throws<InputException>(() => Of(bytes, options)).Message;

    /// <summary>Joins lines, each with its line feed.</summary>
    public static string Lines(params IEnumerable<string> lines) => string.Concat(lines.Select(line => line + "\n"));

    public static Table From(TableReader reader)
    {
        using MemoryStream csv = new();
        using TableWriter writer = TableWriter.Create(csv, reader.Schema);
        List<double> values = [];
        foreach (TableBlock block in reader.ReadBlocks())
        {
            values.AddRange(block.Values);
            writer.Write(block, block.Values, block.Texts);
        }

        writer.Complete();
        (string notes, string warnings) = (string.Join('\n', reader.Notes), string.Join('\n', reader.Warnings));
        return new(
            Encoding.UTF8.GetString(csv.ToArray()), reader.Schema, [.. values], notes, warnings, reader.BadReadings);
    }
}
