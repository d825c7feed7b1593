using System.CommandLine;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Commands.Signals;

internal static class TagLookup
{
    /// <summary>The position among the tags of the one that an option names.</summary>
    public static int FindTag(this TableReader reader, string name, Option option)
    {
        NameIndex tags = new(reader.Schema.Tags);
        string hint = new NameIndex(reader.Schema.TextColumns).Find(name)
            >= 0 ? " That column holds text, not readings."
            : tags.Suggestion(name) is { Length: > 0 } nearest ? nearest
            : $" It has {Wording.List(reader.Schema.Tags.DefaultIfEmpty("none"))}.";
        Require.That(tags.Find(name) >= 0, $"{reader.Name} has no tag {Wording.Quote(name)} for {option.Name}.{hint}");
        return tags.Find(name);
    }
}
