namespace FastRecon.Simulations;

/// <summary>The example of Ragot (2021, section 4.5): seven signals of rank 3, five of them biased in turn.</summary>
public static class SevenVariables
{
    public const double Bias = 1.5;

    private static readonly (int Tag, int FirstRow)[] Faults = [(0, 14), (1, 29), (2, 44), (4, 74), (6, 104)];

    /// <summary>The readings, and for each row the biased tag or -1.</summary>
    public static (Table Data, int[] FaultyTag) Simulate(int seed)
    {
        Random random = new(seed);
        Table data = Table.Of(
            Enumerable.Range(1, 120).Select(i => Signals(i).Select(x => x + (0.02 * random.Normal())).ToArray()));
        int[] faulty = [.. Enumerable.Repeat(-1, data.Rows)];
        foreach ((int tag, int row) in
            Faults.SelectMany(fault => Enumerable.Range(fault.FirstRow - 1, 7).Select(row => (fault.Tag, row))))
        {
            data[row, tag] += Bias;
            faulty[row] = tag;
        }

        return (data, faulty);
    }

    private static double[] Signals(int i)
    {
        double x1 = Math.Pow(Math.Sin(0.2 * i), 2) * (1 + Math.Cos(0.33 * i));
        double x2 = 2 * x1 * (1 + x1);
        double x3 = Math.Sin(0.5 * i) * (1 + Math.Cos(0.16 * i));
        return [x1, x2, x3, (3.5 * x1) - x2, x1 + (0.5 * x2), x1 + x3, (0.5 * x2) + x3];
    }
}
