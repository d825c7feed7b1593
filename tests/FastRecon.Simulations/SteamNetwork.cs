using System.Text.Json;
using System.Text.RegularExpressions;

namespace FastRecon.Simulations;

/// <summary>The steam network of Serth and Heenan (1986): 28 streams and 11 nodes.</summary>
public static partial class SteamNetwork
{
    /// <summary>Reads the folder of the published case.</summary>
    public static Network Load(string folder)
    {
        using JsonDocument expected = JsonDocument.Parse(File.ReadAllText(Path.Combine(folder, "expected.json")));
        return new([.. Stream().Matches(File.ReadAllText(Path.Combine(folder, "plant.yaml")))
            .Select(stream => new Pipe(
                Node(stream.Groups[2]),
                Node(stream.Groups[3]),
                expected.RootElement.GetProperty("true").GetProperty(stream.Groups[1].Value).GetDouble()))]);
    }

    private static int Node(Group number) => number.Success ? int.Parse(number.Value) - 1 : -1;

    [GeneratedRegex(@"(S\d+): \{(?:from: N(\d+), )?(?:to: N(\d+), )?")]
    private static partial Regex Stream();
}
