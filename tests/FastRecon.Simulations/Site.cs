namespace FastRecon.Simulations;

/// <summary>
/// Units of Gaussian tags in shuffled columns. All feel the same slow weather, and each has its own drivers.
/// </summary>
public sealed class Site
{
    private const double Noise = 0.15, DriverMemory = 0.9, WeatherMemory = 0.99;
    private readonly Random _random;
    private readonly double[][] _loadings, _drivers;
    private double _weather;

    /// <param name="sizes">The number of tags in each unit. A unit of one is a tag that nothing explains.</param>
    /// <param name="seed">Of everything.</param>
    public Site(int[] sizes, int seed)
    {
        _random = new(seed);
        UnitOf = [.. sizes.SelectMany((size, unit) => Enumerable.Repeat(unit, size))];
        _random.Shuffle(UnitOf);
        _drivers = [.. sizes.Select(size => Normals(2 + (size / 10)))];
        _loadings = [.. UnitOf.Select(unit => Direction(_drivers[unit].Length + (sizes[unit] > 1 ? 1 : 0)))];
    }

    /// <summary>The unit of each column.</summary>
    public int[] UnitOf { get; }

    /// <summary>Units of 10 to 90 tags, to about so many tags in all.</summary>
    public static Site OfSize(int tags, int seed)
    {
        Random random = new(seed);
        List<int> sizes = [];
        while (tags - sizes.Sum() is > 0 and int left)
        {
            sizes.Add(left < 100 ? left : random.Next(10, 91));
        }

        return new([.. sizes], seed);
    }

    public int[] TagsOf(int unit) => [.. Enumerable.Range(0, UnitOf.Length).Where(tag => UnitOf[tag] == unit)];

    /// <summary>The next rows, with a share of the readings missing.</summary>
    public Table Next(int rows, double missing = 0)
    {
        Table table = new(Table.NumberedTags(UnitOf.Length), new double[rows * UnitOf.Length]);
        for (int row = 0; row < rows; row++)
        {
            _weather = Wander(_weather, WeatherMemory);
            foreach (double[] drivers in _drivers)
            {
                Array.ConvertAll(drivers, driver => Wander(driver, DriverMemory)).CopyTo(drivers, 0);
            }

            for (int tag = 0; tag < UnitOf.Length; tag++)
            {
                table[row, tag] = _random.NextDouble() < missing
                    ? double.NaN
                    : Reading(_loadings[tag], _drivers[UnitOf[tag]]);
            }
        }

        return table;
    }

    private double Reading(double[] loadings, double[] drivers)
    {
        double reading = Noise * _random.Normal();
        for (int k = 0; k < loadings.Length; k++)
        {
            reading += loadings[k] * (k < drivers.Length ? drivers[k] : _weather);
        }

        return reading;
    }

    private double Wander(double value, double memory) =>
        (memory * value) + (Math.Sqrt(1 - (memory * memory)) * _random.Normal());

    private double[] Normals(int count) => [.. Enumerable.Range(0, count).Select(_ => _random.Normal())];

    private double[] Direction(int length)
    {
        double[] vector = Normals(length);
        double norm = Math.Sqrt(vector.Sum(x => x * x));
        return [.. vector.Select(x => x / norm)];
    }
}
