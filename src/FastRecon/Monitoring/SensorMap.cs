namespace FastRecon.Monitoring;

/// <summary>The readings of a sensor that a fault is taken to be in.</summary>
internal enum Reach
{
    /// <summary>It has just begun.</summary>
    Present,

    /// <summary>It has just ended, and only spoils the lags.</summary>
    Past,

    /// <summary>It has lasted.</summary>
    All,
}

/// <summary>
/// The variables that each watched sensor feeds. A fault belongs to the sensor, not to its lagged or derived copies.
/// </summary>
internal sealed class SensorMap
{
    public SensorMap(FeatureMap map)
    {
        Readings = [.. Enumerable.Range(0, map.Count)
            .Where(j => map.Features[j].Reading >= 0)
            .OrderBy(j => map.Features[j].Reading)];
        Tags = [.. Readings.Select(j => map.Features[j].Reading)];
        ILookup<int, (int Variable, int Lag)> uses = map.Features
            .SelectMany((feature, j) => feature.Sources.Select(source => (source.Tag, Use: (j, source.Lag))))
            .ToLookup(entry => entry.Tag, entry => entry.Use);
        Present = Select(lag => lag == 0);
        Past = Select(lag => lag > 0);
        All = Select(_ => true);
        IsPlain = Readings.SequenceEqual(Enumerable.Range(0, map.Count));

        int[][] Select(Func<int, bool> wanted) =>
            [.. Tags.Select(
                tag => uses[tag].Where(use => wanted(use.Lag)).Select(use => use.Variable).Distinct().ToArray())];
    }

    public int Count => Tags.Length;

    /// <summary>Each sensor's column in a row of data.</summary>
    public int[] Tags { get; }

    /// <summary>The variable that is each sensor's present reading.</summary>
    public int[] Readings { get; }

    /// <summary>The variables that use each sensor's present reading.</summary>
    public int[][] Present { get; }

    /// <summary>The variables that use its earlier readings.</summary>
    public int[][] Past { get; }

    public int[][] All { get; }

    /// <summary>Whether the sensors and the variables are the same.</summary>
    public bool IsPlain { get; }

    public int[][] this[Reach reach] => reach switch { Reach.Present => Present, Reach.Past => Past, _ => All };
}
