using System.Text;
using FastRecon.IO.Cells;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace FastRecon.IO.Plants;

/// <summary>From the bytes of a plant file to its YAML tree.</summary>
internal static class PlantText
{
    private const int MostBytes = 200 << 20, MostDepth = 16;

    public static string Decode(Stream stream)
    {
        using MemoryStream bytes = new();
        byte[] buffer = new byte[1 << 16];
        for (int read; (read = stream.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, read);
            Require.That(bytes.Length <= MostBytes, "It is larger than a plant file may be (200 MB).");
        }

        byte[] all = bytes.ToArray();
        (Encoding? marked, int markLength) = TextEncodings.Detect(all, given: null);
        Encoding encoding = marked ?? (System.Text.Unicode.Utf8.IsValid(all) ? Encoding.UTF8 : TextEncodings.Western);
        return encoding.GetString(all.AsSpan(markLength));
    }

    public static YamlNode Parse(string text)
    {
        Parser events = new(new StringReader(text));
        try
        {
            // The tree is built by recursion, so its depth is checked first.
            for (int depth = 0; events.MoveNext();)
            {
                if ((depth += events.Current!.NestingIncrease) > MostDepth)
                {
                    throw new InputException(
                        $"line {events.Current.Start.Line}: It is nested more than {MostDepth} deep.");
                }
            }

            YamlStream documents = [];
            documents.Load(new StringReader(text));
            Require.That(documents.Documents.Count > 0, "The plant file is empty.");
            Require.That(documents.Documents.Count == 1,
                $"line {documents.Documents[^1].RootNode.Start.Line}: A plant file holds one YAML document, "
                + "and another starts here.");
            return documents.Documents[0].RootNode;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            long line = error is YamlException { Start.Line: > 0 } yaml
                ? yaml.Start.Line
                : events.Current?.End.Line ?? 1;
            string source = text.Split('\n').ElementAtOrDefault((int)line - 1) ?? "";
            string cause = error is YamlException ? error.Message.TrimEnd('.') : "A bracket or a quote is not closed";
            string hint = source.Contains('\t') ? " Indent with spaces, not tabs."
                : source.Contains('=') ? " Put the whole equation in double quotes."
                : "";
            throw new InputException($"line {line}: This is not valid YAML. {cause}.{hint}", error);
        }
    }
}
