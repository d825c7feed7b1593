namespace FastRecon.Simulations;

/// <summary>Gaussian tags of unit spread, driven by a few hidden factors, with a little noise each.</summary>
public sealed class LatentPlant
{
    private readonly Random _random;
    private readonly double[][] _loadings;
    private readonly double _noise;

    public LatentPlant(int tags, int factors, int seed, double noise = 0.1)
    {
        (_random, _noise) = (new(seed), noise);
        _loadings = [.. Enumerable.Range(0, tags).Select(_ => UnitVector(factors))];
    }

    /// <summary>The next rows. With <paramref name="memory"/> above 0 the factors are autocorrelated.</summary>
    public Table Next(int rows, double memory = 0)
    {
        Table table = new(Table.NumberedTags(_loadings.Length), new double[rows * _loadings.Length]);
        double[] factors = [.. _loadings[0].Select(_ => _random.Normal())];
        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < factors.Length; k++)
            {
                factors[k] = (memory * factors[k]) + (Math.Sqrt(1 - (memory * memory)) * _random.Normal());
            }

            for (int j = 0; j < _loadings.Length; j++)
            {
                double value = _noise * _random.Normal();
                for (int k = 0; k < factors.Length; k++)
                {
                    value += _loadings[j][k] * factors[k];
                }

                table[i, j] = value;
            }
        }

        return table;
    }

    private double[] UnitVector(int length)
    {
        double[] vector = [.. Enumerable.Range(0, length).Select(_ => _random.Normal())];
        double norm = Math.Sqrt(vector.Sum(x => x * x));
        return [.. vector.Select(x => x / norm)];
    }
}
