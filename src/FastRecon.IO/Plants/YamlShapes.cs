using System.Globalization;
using FastRecon.IO.Values;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace FastRecon.IO.Plants;

/// <summary>Takes a YAML node as the shape that is expected of it, or says on which line it is not.</summary>
internal static class YamlShapes
{
    private const int MostMerges = 16;

    public static string Place(this YamlNode node) => $"line {node.Start.Line}: ";

    public static bool IsNothing(this YamlNode node) =>
        node is YamlScalarNode { Style: ScalarStyle.Plain, Value: "" or "~" or "null" };

    public static string Text(this YamlNode node, string what) =>
        node is YamlScalarNode { Value: string text } && !node.IsNothing() && text.Trim().Length > 0
            ? text.Trim()
            : throw Error(node, $"{what} must be a single value.");

    public static double Number(this YamlNode node, string what) =>
        node.Text(what) is string text
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value
            : throw Error(node, $"{what} must be a number with a decimal point, not {Wording.Quote(node.Text(what))}.");

    public static IList<YamlNode> Items(this YamlNode node, string what) =>
        node.IsNothing() ? [] : (node as YamlSequenceNode)?.Children ?? throw Error(node, $"{what} must be a list.");

    /// <summary>A mapping's entries in order, with those that a <c>&lt;&lt;</c> key merges in.</summary>
    public static IEnumerable<KeyValuePair<YamlNode, YamlNode>> Entries(this YamlNode node, string what)
    {
        List<KeyValuePair<YamlNode, YamlNode>> entries = [];

        // Lists of merges can reach one mapping by exponentially many paths.
        HashSet<YamlNode> seen = new(ReferenceEqualityComparer.Instance);
        Collect(node, merges: 0);
        return entries.DistinctBy(entry => entry.Key);

        // A mapping's own keys win, and then those of the earlier source.
        void Collect(YamlNode source, int merges)
        {
            if (source.IsNothing() || !seen.Add(source))
            {
                return;
            }

            YamlMappingNode mapping = source is YamlMappingNode found && merges < MostMerges
                ? found
                : throw Error(source, $"{what} must be a mapping of the form 'name: value'.");
            entries.AddRange(mapping.Where(entry => entry.Key is not YamlScalarNode { Value: "<<" }));
            if (mapping.Children.TryGetValue("<<", out YamlNode? merged))
            {
                foreach (YamlNode next in merged is YamlSequenceNode list ? list.Children : [merged])
                {
                    Collect(next, merges + 1);
                }
            }
        }
    }

    /// <summary>The values of a mapping that may only have these keys.</summary>
    public static Dictionary<string, YamlNode> Fields(this YamlNode node, string what, string[] keys)
    {
        Dictionary<string, YamlNode> fields = [];
        foreach ((YamlNode key, YamlNode value) in node.Entries(what))
        {
            string name = key.Text("A key");
            if (!keys.Contains(name))
            {
                string hint = char.IsAsciiDigit(name[0]) ? " Write numbers with a decimal point, not a comma."
                    : name.Contains(':') ? " Put a space after the colon."
                    : new NameIndex(keys).Suggestion(name);
                throw Error(
                    key,
                    $"{what} has the unknown key {Wording.Quote(name)}.{hint} Its keys are {string.Join(", ", keys)}.");
            }

            if (!value.IsNothing())
            {
                fields[name] = value;
            }
        }

        return fields;
    }

    public static InputException Error(YamlNode node, string cause) => new(node.Place() + cause);
}
