namespace FastRecon.Simulations;

/// <summary>
/// The system of Maquin and Ragot (1991, equation 85), with their three faults. The noise and the sizes are our own.
/// </summary>
public static class ThirdOrderSystem
{
    public const double Sigma = 0.05;

    public static IReadOnlyList<double> A { get; } = [0.77, 0.19, 0, -0.39, 0.58, 0.30, -0.60, -0.45, 0.86];

    public static IReadOnlyList<double> B { get; } = [0.053, 0.389, 0.126];

    /// <summary>The columns are the three states and then the input.</summary>
    public static IReadOnlyList<(int Column, int First, int Last, double Bias)> Faults { get; } =
        [(1, 111, 131, 0.5), (0, 222, 242, 0.5), (3, 333, 343, 1)];

    /// <summary>The true signals and their readings.</summary>
    public static (Table Truth, Table Readings) Simulate(int rows, int seed, bool withFaults)
    {
        Random random = new(seed);
        Table truth = new(["x1", "x2", "x3", "u"], new double[4 * rows]);
        for (int k = 0; k < rows; k++)
        {
            truth[k, 3] = (k / 40 % 2) + Math.Sin(k / 9.0);
            for (int i = 0; k > 0 && i < 3; i++)
            {
                truth[k, i] =
                    (B[i] * truth[k - 1, 3]) + Enumerable.Range(0, 3).Sum(j => A[(3 * i) + j] * truth[k - 1, j]);
            }
        }

        double Bias(int row, int column) =>
            withFaults ? Faults.Where(fault => fault.Column == column && row >= fault.First && row <= fault.Last)
                .Sum(fault => fault.Bias) : 0;
        return (truth, new(
            truth.Tags,
            [.. truth.Values.Select((value, at) => value + (Sigma * random.Normal()) + Bias(at / 4, at % 4))]));
    }
}
