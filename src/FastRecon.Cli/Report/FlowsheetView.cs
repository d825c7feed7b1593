using FastRecon.Reconciliation;

namespace FastRecon.Cli.Report;

/// <summary>
/// Chooses what flowsheet.js draws: the whole plant, or in a large one the neighbourhood of each suspect.
/// </summary>
internal sealed class FlowsheetView(Plant plant, FindingDigest digest, Envelope values)
{
    public const int MostStreamsDrawn = 60;
    private const int MostNeighbourhoods = 8, StreamsAround = 16;

    // The suspects that need attention, by the stream or the node that they are drawn on.
    private ILookup<int, int> OnStreams => field ??= Urgent(plant.Count).ToLookup(StreamOf);

    private ILookup<string, int> OnNodes => field ??= Urgent(plant.Count + plant.Nodes.Length)
        .Where(j => NodeOf(j) is not null)
        .ToLookup(j => NodeOf(j)!);

    /// <summary>The drawings. The suspects are those that need attention, the most urgent first.</summary>
    public Excerpt Describe(IEnumerable<int> suspects) => plant.Flows.Count <= MostStreamsDrawn
        ? Excerpt.Of(plant.Flows.Take(1), 1, _ => Drawing(null, plant.Flows))
        : Excerpt.Of(
            suspects.Where(j => StreamOf(j) >= 0 || NodeOf(j) is not null),
            MostNeighbourhoods,
            j => Drawing(NameOf(j), Around(j)));

    private IEnumerable<int> Urgent(int count) => Enumerable.Range(0, count).Where(digest.NeedsAttention);

    private string NameOf(int suspect) =>
        suspect < plant.Count ? plant.Variables[suspect].Name : plant.Nodes[suspect - plant.Count].Name;

    /// <summary>Each assay's variables follow the flows, in the same order.</summary>
    private int StreamOf(int suspect) =>
        suspect < plant.Count && plant.Variables[plant.Owner(suspect)].Kind >= 0
            ? plant.Owner(suspect) % plant.Flows.Count
            : -1;

    private string? NodeOf(int suspect) => suspect >= plant.Count ? NameOf(suspect)
        : Array.Find(plant.Nodes, node => node.HasStock && node.Terms[^2].Variable == plant.Owner(suspect))?.Name;

    /// <summary>The streams nearest to a suspect, breadth first.</summary>
    private List<PlantFlow> Around(int suspect)
    {
        List<PlantFlow> near = StreamOf(suspect) is >= 0 and int stream ? [plant.Flows[stream]] : [];
        List<string?> nodes = near is [PlantFlow own] ? [own.From, own.To] : [NodeOf(suspect)];
        for (int k = 0; k < nodes.Count && near.Count < StreamsAround; k++)
        {
            string? node = nodes[k];
            PlantFlow[] more =
                [.. plant.Flows.Where(flow => node is not null && (flow.From == node || flow.To == node)).Except(near)];
            near.AddRange(more.Take(MostStreamsDrawn - near.Count));
            nodes.AddRange([.. more.SelectMany(flow => new[] { flow.From, flow.To }).Except(nodes)]);
        }

        return near;
    }

    private static bool Touches(PlantFlow flow, string node) => flow.From == node || flow.To == node;

    private object Drawing(string? around, IReadOnlyList<PlantFlow> flows) => new
    {
        Around = around,
        Flows = flows.Select(flow => new
        {
            plant.Variables[flow.Variable].Name,
            flow.From,
            flow.To,
            IsMeasured = plant.HasMeter(flow.Variable),
            Value = values.Whole(flow.Variable).Mean,
            Suspects = OnStreams[flow.Variable].Select(NameOf),
        }),
        Units = plant.Nodes.Where(node => flows.Any(flow => Touches(flow, node.Name)))
            .Select(node => new
            {
                node.Name,
                Stock = node.HasStock ? values.Whole(node.Terms[^2].Variable).Mean : double.NaN,
                IsCut = node.Terms.Length - (node.HasStock ? 2 : 0) > flows.Count(flow => Touches(flow, node.Name)),
                Suspects = OnNodes[node.Name].Select(NameOf),
            }),
    };
}
