using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Notices readings that are rounded more coarsely than the history's. They are noisier, which a tight relation would
/// take for a fault, and they repeat more, which would look stuck.
/// </summary>
internal sealed class Rounding(Habits[] habits, Shapes exact, TagSheet sheet)
{
    // So many steps of a tag show its resolution. Until then its decimals do.
    private const int TellingMoves = 16, MostDecimals = 9;

    // A resolution counts when it is so much coarser than the history's, and changes when it moves by as much.
    private const double Coarser = 1.9;

    // Rounding under this share of the variance of a tag's step, given the others, makes no difference.
    private const double Negligible = 0.1;

    // A flat run lengthens with the ratio of resolution to step, or with its square for a random walk.
    private const double FlatGrowth = 8;
    private readonly double[] _decimals = [.. habits.Select(_ => double.PositiveInfinity)];
    private readonly double[] _resolutions = new double[habits.Length];
    private int _rowsRead;

    public bool IsReadingDecimals => _rowsRead < TellingMoves;

    /// <summary>The variance that rounding adds to each tag, or null when it adds none.</summary>
    public double[]? Variances =>
        _resolutions.AsSpan().ContainsAnyExcept(0) ? [.. _resolutions.Select(step => step * step / 12)] : null;

    /// <summary>True if the restored resolutions differ from those before.</summary>
    public bool Transfer(StateCodec codec)
    {
        ulong before = Signature();
        codec.Value(ref _rowsRead);
        codec.Values<double>(_decimals);
        codec.Values<double>(_resolutions);
        return codec.IsReading && Signature() != before;
    }

    /// <summary>The resolution of a tag, or 0 if it is as fine as in the history.</summary>
    public double this[int tag] => _resolutions[tag];

    public double FlatLimit(int tag)
    {
        double ratio = _resolutions[tag] / habits[tag].UsualStep;
        return _resolutions[tag] > 0.5 ? TrackSet.Unknown : habits[tag].FlatLimit * (1 + (FlatGrowth * Math.Max(ratio, ratio * ratio)));
    }

    /// <summary>Reads the decimals of one of the first rows. True when a resolution has changed.</summary>
    public bool ReadDecimals()
    {
        _rowsRead++;
        double finest = double.PositiveInfinity;
        for (int j = 0; j < habits.Length; j++)
        {
            _decimals[j] = Math.Min(_decimals[j], Grid(sheet[Line.Reading, j]));
            finest = Math.Min(finest, _decimals[j]);
        }

        bool hasChanged = false;
        for (int j = 0; j < habits.Length && double.IsFinite(finest); j++)
        {
            // One round number says little: a dead sensor reads one.
            hasChanged |= Set(j, (sheet[Line.Moves, j] > 0 ? Math.Min(_decimals[j], 1) : finest) / habits[j].Spread);
        }

        return hasChanged;
    }

    /// <summary>Takes the smallest steps of the tags that have moved enough. True when a resolution has changed.</summary>
    public bool ReadSteps()
    {
        Span<double> moves = sheet[Line.Moves], smallest = sheet[Line.SmallestStep];
        bool hasChanged = false;
        for (int j = 0; j < moves.Length; j++)
        {
            if (moves[j] >= 4 * TellingMoves || (moves[j] >= TellingMoves && _resolutions[j] == 0 && sheet[Line.FlatRows, j] > 0)
                || smallest[j] * Coarser < _resolutions[j])
            {
                hasChanged |= Set(j, smallest[j]);
                moves[j] = 0;
                smallest[j] = TrackSet.Unknown;
            }
        }

        return hasChanged;
    }

    /// <summary>The coarsest of 1, 0.1, 0.01 and so on of which a reading is a multiple. Zero tells nothing.</summary>
    private static double Grid(double reading)
    {
        if (reading == 0 || !double.IsFinite(reading))
        {
            return double.PositiveInfinity;
        }

        for (int decimals = 0; decimals <= MostDecimals; decimals++)
        {
            if (Math.Round(reading, decimals) == reading)
            {
                return Math.Pow(10, -decimals);
            }
        }

        return 0;
    }

    private ulong Signature() => StateCodec.Hash(System.Runtime.InteropServices.MemoryMarshal.AsBytes(_resolutions.AsSpan()));

    private bool Set(int tag, double resolution)
    {
        bool matters = !habits[tag].IsInput && resolution > Coarser * habits[tag].Resolution
            && (resolution * resolution / 6 * exact.Step.Diagonal[tag] > Negligible || resolution > Negligible * habits[tag].UsualStep);
        double known = _resolutions[tag], next = matters ? resolution : 0;
        bool changes = next > Coarser * known || Coarser * next < known;
        _resolutions[tag] = changes ? next : known;
        return changes;
    }
}
