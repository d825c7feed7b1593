using FastRecon.IO;
using FastRecon.Kernels;
using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Benchmarks;

/// <summary>The seeded data that all benchmarks share.</summary>
internal static class Workloads
{
    public static LatentPlant Plant(int tags) => new(tags, Math.Clamp(tags / 6, 2, 12), seed: 1);

    /// <summary>Rows of the plant, so many of them with a bias of 3 to 6 deviations on one tag.</summary>
    public static Table Rows(LatentPlant plant, int rows, double faultyShare)
    {
        (Table table, Random random) = (plant.Next(rows), new(2));
        for (int row = 0; row < rows; row++)
        {
            table[row, random.Next(table.Columns)] += random.NextDouble() < faultyShare
                ? random.Sign() * random.Uniform(3, 6)
                : 0;
        }

        return table;
    }

    /// <summary>Adds biases of 3 to 6 deviations that last 50 rows, to about a share of the rows.</summary>
    public static Table WithLastingFaults(Table table, double faultyShare)
    {
        const int FaultRows = 50;
        Random random = new(2);
        for (int first = 0; first + FaultRows <= table.Rows; first += FaultRows)
        {
            int tag = random.Next(table.Columns);
            double bias = random.NextDouble() < faultyShare ? random.Sign() * random.Uniform(3, 6) : 0;
            for (int row = first; row < first + FaultRows; row++)
            {
                table[row, tag] += bias;
            }
        }

        return table;
    }

    public static Matrix Cloud(int rows, int tags)
    {
        Table table = Rows(Plant(tags), rows, 0.1);
        return Matrix.From(rows, tags, (i, j) => table[i, j]);
    }

    public static Network Steam() => SteamNetwork.Load("tests/FastRecon.Tests/Cases/reconciliation/steam-network");

    public static Network Flowsheet(int streams) => streams == 28 ? Steam() : Network.Random(streams, seed: 1);

    public static Plant Metered(Network network) =>
        PlantFile.Parse(network.Yaml(j => $"sigma: {GrossErrors.RelativeSigma * network.Pipes[j].Flow}"));

    /// <summary>The gross errors in each snapshot of a robust benchmark.</summary>
    public static int Errors(int streams) => Math.Max(2, streams / 500);
}
