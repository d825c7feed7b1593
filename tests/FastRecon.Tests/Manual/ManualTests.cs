using System.Text.RegularExpressions;
using FastRecon.IO;
using FastRecon.Tests.Cli;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Manual;

public partial class ManualTests
{
    // It needs a package that the tests do not reference, and the page says that it is untested.
    private const string MathNetOptIn = "MathNet.Numerics.Control.UseNativeMKL();";

    public static TheoryData<string> Pages =>
        ["README.md", .. Directory.GetFiles(Repository.PathTo("docs"), "*.md")
            .Select(page => $"docs/{Path.GetFileName(page)}")];

    [Theory, MemberData(nameof(Pages))]
    public void Its_csharp_samples_are_tests_and_its_plant_files_load(string page)
    {
        string tests = Squeezed(File.ReadAllText(Repository.PathTo("tests/FastRecon.Tests/Manual/SampleTests.cs")));
        Assert.All(
            Blocks(page, "csharp").Select(Squeezed).Except([MathNetOptIn]), sample => Assert.Contains(sample, tests));
        Assert.All(Blocks(page, "yaml"), plant => Assert.Empty(PlantFile.Parse(plant).Warnings));
    }

    [Theory, MemberData(nameof(Pages))]
    public void Its_commands_on_the_examples_run(string page)
    {
        using ScratchFolder folder = new();
        foreach (string block in
            Blocks(page, @"\w*").Where(block => block.Contains(" examples/", StringComparison.Ordinal)))
        {
            Assert.All(Command().Matches(block), command =>
                Tool.Run([.. command.Groups[1].Value.Split(' ').Select(Located)]).Succeeded());
        }

        string Located(string word) => word.StartsWith("examples/", StringComparison.Ordinal) ? Repository.PathTo(word)
            : Path.GetExtension(word) is ".csv" or ".json" or ".html" or ".state" ? folder.PathOf(word) : word;
    }

    [Theory, MemberData(nameof(Pages))]
    public void Its_links_lead_somewhere(string page) => Assert.All(
        Link().Matches(File.ReadAllText(Repository.PathTo(page))), link =>
            Assert.True(Path.Exists(Repository.PathTo($"{page}/../{link.Groups[1]}")), link.Value));

    private static IEnumerable<string> Blocks(string page, string language) =>
        Fenced().Matches(File.ReadAllText(Repository.PathTo(page)))
            .Where(block => Regex.IsMatch(block.Groups[1].Value, $"^{language}$"))
            .Select(block => block.Groups[2].Value);

    private static string Squeezed(string code) =>
        string.Join(' ', code.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fenced();

    [GeneratedRegex(@"^(?:fastrecon|dotnet run --project src/FastRecon.Cli --) (.*)$", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"\]\((?!https:|#)([^)#]+)")]
    private static partial Regex Link();
}
