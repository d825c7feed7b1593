namespace FastRecon.Simulations;

/// <summary>
/// Snapshots of true flows with noise of 2.5%, in each of which some meters are off by 10 to 20 sigma.
/// </summary>
public sealed record GrossErrors(double[] Flows, double[] Snapshots, int[][] Faulty)
{
    public const double RelativeSigma = 0.025;

    public static GrossErrors In(double[] flows, int errors, int snapshots, int seed)
    {
        Random random = new(seed);
        int[][] faulty =
            [.. Enumerable.Range(0, snapshots).Select(_ => errors == 0 ? [] : random.Choose(flows.Length, errors))];
        double[] readings = new double[snapshots * flows.Length];
        for (int i = 0; i < snapshots; i++)
        {
            for (int j = 0; j < flows.Length; j++)
            {
                double error = random.Normal() + (faulty[i].Contains(j) ? random.Sign() * random.Uniform(10, 20) : 0);
                readings[(i * flows.Length) + j] = flows[j] * (1 + (RelativeSigma * error));
            }
        }

        return new(flows, readings, faulty);
    }

    /// <summary>
    /// The share of the errors found, the sound meters blamed in a snapshot, and the mean rms error of the flows.
    /// </summary>
    public (double Found, double Blamed, double RmsError) Score(Func<int, int[]> suspects, double[] estimates)
    {
        IEnumerable<int> rows = Enumerable.Range(0, Faulty.Length);
        return (rows.Average(i => suspects(i).Intersect(Faulty[i]).Count() / Math.Max(1.0, Faulty[i].Length)),
            rows.Average(i => suspects(i).Except(Faulty[i]).Count()),
            rows.Average(i =>
                Math.Sqrt(Flows.Select((flow, j) => Math.Pow(estimates[(i * Flows.Length) + j] - flow, 2)).Average())));
    }
}
