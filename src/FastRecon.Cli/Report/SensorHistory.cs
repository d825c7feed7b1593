using FastRecon.IO;

namespace FastRecon.Cli.Report;

/// <summary>A period in which one sensor was blamed often, though perhaps not in every row.</summary>
/// <param name="Start">The first row that blames it.</param>
/// <param name="End">The last.</param>
/// <param name="Evidence">One for each row that blames it, less a little for each that does not.</param>
/// <param name="Biases">Its biases in those rows.</param>
/// <param name="SizeSum">The sum of their magnitudes, which tells an erratic sensor from one with an offset.</param>
internal readonly record struct Stretch(RowName Start, RowName End, double Evidence, Extent Biases, double SizeSum);

/// <summary>
/// Finds since when a sensor has been wrong. A fault near the limit flickers, so its unbroken runs are short and start
/// late. This keeps the maximal-scoring stretch instead, as the rows stream.
/// </summary>
internal sealed class SensorHistory
{
    private const double QuietRowCost = 0.25, GreatestDrop = 12, FrequentShare = 0.05;
    private const int MostRivals = 64;
    private readonly Dictionary<int, long> _rivals = [];
    private Stretch _open, _latest, _worst;

    public long Rows { get; private set; }

    /// <summary>The sensors that would explain at least half of this one's faults as well as it does.</summary>
    public IEnumerable<int> Rivals => _rivals
        .Where(rival => 2 * rival.Value >= Rows)
        .OrderByDescending(rival => rival.Value)
        .Select(rival => rival.Key);

    public void Blame(RowName row, double bias)
    {
        double left = _open.Evidence - (QuietRowCost * (row.Number - _open.End.Number - 1));
        if (left <= 0 || left < _latest.Evidence - GreatestDrop)
        {
            _open = new(row, row, 0, default, 0);
            _latest = default;
            left = 0;
        }

        _open = new(_open.Start, row, left + 1, _open.Biases.With(bias), _open.SizeSum + Math.Abs(bias));
        _latest = _open.Evidence > _latest.Evidence ? _open : _latest;
        _worst = _open.Evidence > _worst.Evidence ? _open : _worst;
        Rows++;
    }

    /// <summary>Notes a sensor that could take this one's place in the row just blamed.</summary>
    public void AddRival(int sensor)
    {
        if (_rivals.TryGetValue(sensor, out long rows) || _rivals.Count < MostRivals)
        {
            _rivals[sensor] = rows + 1;
        }
    }

    /// <summary>
    /// Whether it was blamed for longer, or more often, than false alarms would explain in so many rows.
    /// </summary>
    public bool NeedsAttention(long rows) =>
        Rows > 0 && (_worst.Evidence >= Sustained(rows) || Rows >= FrequentShare * rows);

    /// <summary>
    /// The stretch to tell of: the one that is still going on at the last row if there is one, and else the worst.
    /// </summary>
    public (Stretch Stretch, bool IsOngoing) Headline(long rows, RowName last)
    {
        bool reachesEnd = last.Number - _latest.End.Number <= Math.Min(_latest.Evidence / 10, GreatestDrop);
        bool isOngoing = reachesEnd && _latest.Evidence >= Math.Min(Sustained(rows), _worst.Evidence);
        return (isOngoing ? _latest : _worst, isOngoing);
    }

    /// <summary>The longest run that chance makes grows with the logarithm of the rows.</summary>
    private static double Sustained(long rows) => Math.Max(3, Math.Log(rows, 4));
}
