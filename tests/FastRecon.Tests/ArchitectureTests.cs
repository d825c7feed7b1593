using System.Text.RegularExpressions;
using FastRecon.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests;

public partial class ArchitectureTests
{
    private static readonly Dictionary<string, int> Layers = new()
    {
        ["Kernels"] = 0,
        ["LinearAlgebra"] = 1,
        ["Statistics"] = 2,
        ["Formulas"] = 2,
        ["Monitoring"] = 3,
        ["Reconciliation"] = 3,
        ["Signals"] = 3,
    };

    [Fact]
    public void A_folder_of_the_engine_uses_only_the_layers_below_it() =>
        Assert.All(Directory.GetDirectories(Repository.PathTo("src/FastRecon")), path =>
        {
            string folder = Path.GetFileName(path);
            IEnumerable<string> used = Directory.GetFiles(path, "*.cs", SearchOption.AllDirectories)
                .SelectMany(file => Mention().Matches(File.ReadAllText(file)))
                .Select(mention => mention.Groups[1].Value);
            Assert.DoesNotContain(used, other => other != folder && Layers[other] >= Layers[folder]);
        });

    [Fact]
    public void The_engine_needs_only_its_two_packages_and_no_console()
    {
        Assert.Equal(["MathNet.Numerics"],
            References(typeof(Findings)).Where(
                name => name == "System.Console" || !name.StartsWith("System.", StringComparison.Ordinal)));
        Assert.DoesNotContain(
            References(typeof(TableReader)), name => name is "FastRecon.Cli" or "Spectre.Console" or "System.Console");
    }

    private static IEnumerable<string> References(Type member) =>
        member.Assembly.GetReferencedAssemblies().Select(name => name.Name!);

    [GeneratedRegex(
        @"(?:FastRecon\.|(?<![.\w]))(Kernels|LinearAlgebra|Statistics|Formulas|Monitoring|Reconciliation|Signals)(?:\.[A-Z]|(?<=using [\w. ]+);)")]
    private static partial Regex Mention();
}
