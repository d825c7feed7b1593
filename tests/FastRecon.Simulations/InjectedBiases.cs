namespace FastRecon.Simulations;

/// <summary>
/// A detection trial on real data. Alternate blocks of 48 rows train and test. A fifth of the training rows and half of
/// the test rows carry a bias of 3 to 6 standard deviations on one tag.
/// </summary>
/// <param name="Training">The biased training rows.</param>
/// <param name="Test">The biased test rows.</param>
/// <param name="Truth">The test rows as recorded.</param>
/// <param name="FaultyTag">For each test row, the biased tag or -1.</param>
public sealed record InjectedBiases(Table Training, Table Test, Table Truth, int[] FaultyTag)
{
    public static InjectedBiases Into(Table plant, int seed)
    {
        Random random = new(seed);
        Table training = plant.Where(row => row / 48 % 2 == 0);
        Table truth = plant.Where(row => row / 48 % 2 == 1);
        Table test = truth.Copy();
        double[] spread = [.. Enumerable.Range(0, plant.Columns).Select(training.Spread)];
        Inject(training, 0.2, 12, spread, random);
        return new(training, test, truth, Inject(test, 0.5, 4, spread, random));
    }

    /// <summary>The shares of sound rows that alarmed, and of biased readings that were named alone.</summary>
    public (double FalseAlarms, double Named) Score(Func<int, bool> alarmed, Func<int, int[]> suspects)
    {
        IEnumerable<int> rows = Enumerable.Range(0, Test.Rows);
        return (rows.Where(i => FaultyTag[i] < 0).Average(i => alarmed(i) ? 1.0 : 0),
            rows.Where(i => FaultyTag[i] >= 0 && !double.IsNaN(Test[i, FaultyTag[i]]))
                .Average(i => suspects(i).SequenceEqual([FaultyTag[i]]) ? 1.0 : 0));
    }

    private static int[] Inject(Table data, double share, int length, double[] spread, Random random)
    {
        int[] faulty = [.. Enumerable.Repeat(-1, data.Rows)];
        foreach (int block in random.Choose(data.Rows / length, (int)(share * data.Rows / length)))
        {
            int tag = random.Next(data.Columns);
            double bias = random.Sign() * random.Uniform(3, 6) * spread[tag];
            for (int row = block * length; row < (block + 1) * length; row++)
            {
                (data[row, tag], faulty[row]) = (data[row, tag] + bias, tag);
            }
        }

        return faulty;
    }
}
