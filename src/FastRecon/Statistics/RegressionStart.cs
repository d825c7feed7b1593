namespace FastRecon.Statistics;

/// <summary>
/// Where the reweighting starts. From least squares, as in Ragot 2021, it stays with outliers that have extreme
/// predictors. So exact fits through a few rows compete with least squares, and the one with the least median residual
/// wins.
/// </summary>
internal static class RegressionStart
{
    private const int Trials = 500, JudgedRows = 1000;

    public static double[] Find(RegressionRows rows, CancellationToken cancellation)
    {
        Random random = new(Seed: 1);
        RegressionRows judges = rows.Count <= JudgedRows ? rows : rows.Subset(Draw(random, rows.Count, JudgedRows));
        double[]? best = rows.Solve(weights: null, out int dependent);
        double least = best is null ? double.PositiveInfinity : judges.Sigma(judges.Residuals(best));
        for (int trial = 0; trial < Trials; trial++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (rows.Subset(Draw(random, rows.Count, rows.Unknowns)).Solve(weights: null, out _) is double[] candidate
                && judges.Sigma(judges.Residuals(candidate)) is double sigma && sigma < least)
            {
                best = candidate;
                least = sigma;
            }
        }

        return best ?? throw new InputException(
            $"Predictor {dependent} is constant or follows from those before it, so its slope cannot be found.");
    }

    private static int[] Draw(Random random, int rows, int count)
    {
        HashSet<int> drawn = [];
        while (drawn.Count < count)
        {
            drawn.Add(random.Next(rows));
        }

        return [.. drawn.Order()];
    }
}
