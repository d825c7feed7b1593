namespace FastRecon.Simulations;

/// <summary>Weeks of readings of a steady network, each meter with a sigma of a fixed share of its flow.</summary>
public sealed record PlantLife(Network Network)
{
    public const int Hours = 672;

    public double[] Sigmas { get; } = [.. Network.Flows.Select(flow => GrossErrors.RelativeSigma * flow)];

    public string Yaml => Network.Yaml(j => $"sigma: {Sigmas[j]}");

    /// <summary>Sound readings, whose errors have this correlation from one row to the next.</summary>
    public Table Readings(int seed, double correlation = 0, int rows = Hours, double[]? flows = null)
    {
        Random random = new(seed);
        flows ??= Network.Flows;
        double[] errors = [.. Sigmas.Select(_ => random.Normal())];
        double fresh = Math.Sqrt(1 - (correlation * correlation));
        return Table.Of(
            Enumerable.Range(0, rows).Select(_ => flows
                .Select(
                    (flow, j) =>
                        flow + (Sigmas[j] * (errors[j] = (correlation * errors[j]) + (fresh * random.Normal()))))
                .ToArray()),
            [.. flows.Select((_, j) => $"S{j}")]);
    }

    /// <summary>The true flows when a node loses so much, which its largest outflows no longer carry away.</summary>
    public double[] WithLeak(int node, double loss)
    {
        double[] flows = Network.Flows;
        HashSet<int> visited = [];
        for (int at = node; at >= 0;)
        {
            visited.Add(at);
            int pipe = Enumerable.Range(0, flows.Length)
                .Where(j => Network.Pipes[j].From == at && !visited.Contains(Network.Pipes[j].To))
                .MaxBy(j => flows[j]);
            flows[pipe] -= loss;
            at = Network.Pipes[pipe].To;
        }

        return flows;
    }
}
