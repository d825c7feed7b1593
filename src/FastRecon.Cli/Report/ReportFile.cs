using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using FastRecon.IO.Writing;

namespace FastRecon.Cli.Report;

/// <summary>Joins the page, its styles, its scripts and a run's figures into one file.</summary>
internal sealed partial class ReportFile(Invocation call, string path) : IDisposable
{
    // The default encoder escapes < and &, so no name can end the script element that holds the data.
    private static readonly JsonSerializerOptions Json =
        new(JsonSerializerDefaults.Web) { Converters = { new NumberOrNull(), new ShortText() } };
    private readonly OutputFile _file = new(path);

    /// <param name="command">The command, which names the script that lays out its sections.</param>
    /// <param name="source">The name of the data.</param>
    /// <param name="figures">What that script reads.</param>
    /// <param name="drawsFlowsheet">Whether the page needs the graph layout library.</param>
    public void Write(string command, string source, object figures, bool drawsFlowsheet = false)
    {
        string[] flowsheet = drawsFlowsheet ? ["dagre.min.js", "flowsheet.js"] : [];
        string[] scripts =
        [
            "uPlot.iife.min.js",
            "wording.js",
            "elements.js",
            "charts.js",
            "findings.js",
            .. flowsheet,
            $"{command}.js",
            "main.js",
        ];
        string script = SourceMap().Replace(string.Join('\n', scripts.Select(Asset)), "");
        string style = Asset("uPlot.min.css") + Asset("report.css");
        string licences = $"uPlot\n\n{Asset("uPlot.LICENSE.txt")}"
            + (drawsFlowsheet ? $"\ndagre\n\n{Asset("dagre.LICENSE.txt")}" : "");
        Dictionary<string, string> parts = new()
        {
            ["policy"] =
                $"default-src 'none'; script-src '{Hash(script)}'; style-src '{Hash(style)}'; base-uri 'none'; "
                    + "form-action 'none'",
            ["title"] = WebUtility.HtmlEncode($"{source}: FastRecon {command}"),
            ["style"] = style,
            ["script"] = script,
            ["licences"] = WebUtility.HtmlEncode(licences),
            ["data"] = JsonSerializer.Serialize(
                new { Command = command, Source = source, Warnings = Excerpt.Of(call.Warnings, 50), Figures = figures },
                Json),
        };

        // One pass, so that a name that looks like a placeholder stays as it is.
        _file.Stream.Write(
            Encoding.UTF8.GetBytes(Placeholder().Replace(Asset("page.html"), match => parts[match.Groups[1].Value])));
        call.Run.Cancellation.ThrowIfCancellationRequested();
        _file.Commit();
        call.Summary.Note($"Wrote {path}.");
    }

    /// <summary>A run that goes on from another may have no rows, and then there is nothing to draw.</summary>
    public void WriteUnlessEmpty(long rows, Action write)
    {
        if (rows > 0)
        {
            write();
        }
        else
        {
            call.Summary.Note($"There are no new rows, so {path} was not written.");
        }
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Browsers hash a script after turning its line ends into line feeds.</summary>
    private static string Asset(string name)
    {
        using StreamReader reader = new(typeof(ReportFile).Assembly.GetManifestResourceStream($"Report/{name}")!);
        return reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
    }

    private static string Hash(string text) =>
        $"sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}";

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Placeholder();

    [GeneratedRegex("//# sourceMappingURL=.*")]
    private static partial Regex SourceMap();

    private sealed class NumberOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }

    private sealed class ShortText : JsonConverter<string>
    {
        private const int Longest = 600;

        public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetString();

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
            writer.WriteStringValue(Excerpt.Text(value, Longest));
    }
}
