using System.Globalization;

namespace FastRecon.Simulations;

/// <summary>A stream between two nodes, with its true flow. -1 is the boundary.</summary>
public sealed record Pipe(int From, int To, double Flow);

/// <summary>A flow network whose true flows balance.</summary>
public sealed record Network(Pipe[] Pipes)
{
    public int Nodes => 1 + Pipes.Max(pipe => Math.Max(pipe.From, pipe.To));

    public double[] Flows => [.. Pipes.Select(pipe => pipe.Flow)];

    /// <summary>
    /// Like a flowsheet, it joins only nodes that are near each other. Material is sent along random paths from a feed
    /// to a product, at rates spread over so many powers of ten.
    /// </summary>
    public static Network Random(int streams, int seed, double decades = 1)
    {
        Random random = new(seed);
        int nodes = Math.Max(2, 2 * streams / 5);
        OrderedDictionary<(int From, int To), double> flows = [];
        for (int start = 0; flows.Count < streams; start += 3)
        {
            double rate = 10 * Math.Pow(10, decades * (random.NextDouble() - 0.5));
            int at = -1, next = start < nodes ? start : random.Next(nodes);
            for (int hops = random.Next(1, 7); next >= 0 || at >= 0; hops--)
            {
                flows[(at, next)] = flows.GetValueOrDefault((at, next)) + rate;
                (at, next) = (next, next + (random.Next(6) == 0 ? -random.Next(1, 9) : random.Next(1, 3)));
                next = at < 0 || hops <= 0 || next < 0 || next >= nodes || flows.Count >= streams - 1 ? -1 : next;
            }

            nodes += flows.Count < streams && start > 20 * streams ? 1 : 0;
        }

        return new([.. flows.Select(flow => new Pipe(flow.Key.From, flow.Key.To, flow.Value))]);
    }

    /// <summary>The incidence matrix, with a row for each node.</summary>
    public double[][] Matrix() =>
        [.. Enumerable.Range(0, Nodes)
            .Select(node => Pipes.Select(pipe => pipe.To == node ? 1.0 : pipe.From == node ? -1 : 0).ToArray())];

    /// <summary>
    /// A plant file. The function gives each stream's keys after its nodes, such as <c>sigma: 2%</c>.
    /// </summary>
    public string Yaml(Func<int, FormattableString> keys) => "streams:\n" + string.Concat(Pipes.Select((pipe, j) =>
        $"  S{j}: {{{(pipe.From < 0 ? "" : $"from: N{pipe.From}, ")}{(pipe.To < 0 ? "" : $"to: N{pipe.To}, ")}"
        + $"{keys(j).ToString(CultureInfo.InvariantCulture)}}}\n"));
}
