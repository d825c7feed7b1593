using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>Consecutive rows in which one sensor was blamed, whatever else was.</summary>
internal readonly record struct Spell(RowName Start, RowName End, long Rows, double BiasSum)
{
    public double Bias => BiasSum / Rows;
}

/// <summary>How often one sensor was blamed, and its longest spell.</summary>
internal sealed class SensorTrouble(string name)
{
    private Spell _latest;
    private long _nextRow = -1;

    public string Name { get; } = name;

    public long Rows { get; private set; }

    public long Spells { get; private set; }

    public Spell Longest { get; private set; }

    /// <param name="episode">An episode that blames this sensor.</param>
    /// <param name="bias">Its mean bias there.</param>
    public void Add(Episode episode, double bias)
    {
        bool continues = episode.Start.Number == _nextRow;
        Spell before = continues ? _latest : new(episode.Start, default, 0, 0);
        _latest = new(before.Start, episode.End, before.Rows + episode.Rows, before.BiasSum + (bias * episode.Rows));
        (Rows, Spells, _nextRow) = (Rows + episode.Rows, Spells + (continues ? 0 : 1), episode.End.Number + 1);
        Longest = _latest.Rows > Longest.Rows ? _latest : Longest;
    }
}

/// <summary>Adds up episodes by status and by sensor.</summary>
internal sealed class TroubleTally(IReadOnlyList<string> sensors)
{
    private readonly SensorTrouble[] _sensors = [.. sensors.Select(name => new SensorTrouble(name))];
    private readonly long[] _rows = new long[Enum.GetValues<RowStatus>().Length];

    /// <summary>The sensors that were ever blamed, the most troubled first.</summary>
    public IEnumerable<SensorTrouble> Ranking =>
        _sensors.Where(sensor => sensor.Rows > 0)
            .OrderByDescending(sensor => sensor.Rows)
            .ThenByDescending(sensor => sensor.Longest.Rows);

    public Episode? LongestUpset { get; private set; }

    /// <summary>The number of rows with a status other than ok.</summary>
    public long Rows(RowStatus status) => _rows[(int)status];

    public void Add(Episode episode)
    {
        _rows[(int)episode.Status] += episode.Rows;
        LongestUpset = episode.Status == RowStatus.Upset && episode.Rows > (LongestUpset?.Rows ?? 0)
            ? episode
            : LongestUpset;
        for (int i = 0; i < episode.Suspects.Length; i++)
        {
            _sensors[episode.Suspects[i]].Add(episode, episode.Bias(i));
        }
    }
}
