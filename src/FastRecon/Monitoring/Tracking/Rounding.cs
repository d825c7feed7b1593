using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Notices readings that are rounded more coarsely than the history's. They are noisier, which a tight relation would
/// take for a fault, and they repeat more, which would look stuck.
/// </summary>
internal sealed class Rounding(Habits[] habits, Shapes exact, TagSheet sheet)
{
    // So many steps of a tag show its resolution. Until then its decimals and their common divisor do.
    private const int TellingMoves = 16, SureMoves = 64, MostDecimals = 9;

    // A resolution counts when it is so much coarser than the history's, and changes when it moves by as much.
    private const double Coarser = 1.9;

    // Rounding under this share of the variance of a tag's step, given the others, makes no difference.
    private const double Negligible = 0.1;

    // A flat run lengthens with the ratio of resolution to step, or with its square for a random walk.
    private const double FlatGrowth = 8;

    // A tag that is rounded to more than this share of its spread may be flat for any time.
    private const double AlwaysFlat = 0.5;

    // Nobody rounds to more than the largest of so many spreads, that share of the usual reading, and whole units.
    private const double CoarsestSpreads = 2, CoarsestShare = 0.05;

    // Steps of one grid differ by the rounding of their text.
    private const double SameStep = 1e-3, NoRemainder = 1e-4;
    private readonly double[] _decimals = [.. habits.Select(_ => double.PositiveInfinity)];
    private readonly double[] _resolutions = new double[habits.Length];
    private readonly double[] _lastSmallest = new double[habits.Length], _divisors = new double[habits.Length];
    private int _rowsRead;

    public bool IsReadingFirstRows => _rowsRead < TellingMoves;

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
        codec.Values<double>(_lastSmallest);
        codec.Values<double>(_divisors);
        return codec.IsReading && Signature() != before;
    }

    /// <summary>The resolution of a tag, or 0 if it is as fine as in the history.</summary>
    public double this[int tag] => _resolutions[tag];

    public double FlatLimit(int tag)
    {
        double ratio = _resolutions[tag] / habits[tag].UsualStep;
        return _resolutions[tag] > AlwaysFlat
            ? TrackSet.Unknown
            : habits[tag].FlatLimit * (1 + (FlatGrowth * Math.Max(ratio, ratio * ratio)));
    }

    /// <summary>
    /// Reads the decimals and the steps of one of the first rows. True when a resolution has changed.
    /// </summary>
    public bool ReadFirstRow()
    {
        _rowsRead++;
        double finest = double.PositiveInfinity;
        for (int j = 0; j < habits.Length; j++)
        {
            _decimals[j] = Math.Min(_decimals[j], Grid(sheet[Line.Reading, j]));
            _divisors[j] = CommonDivisor(_divisors[j], Math.Abs(sheet[Line.Step, j]));
            finest = Math.Min(finest, _decimals[j]);
        }

        bool hasChanged = false;
        for (int j = 0; j < habits.Length && double.IsFinite(finest); j++)
        {
            // One round number says little: a dead sensor reads one.
            double decimals = (sheet[Line.Moves, j] > 0 ? Math.Min(_decimals[j], 1) : finest) / habits[j].Spread;
            hasChanged |= Set(j, sheet[Line.Moves, j] > 1 ? Math.Max(decimals, _divisors[j]) : decimals);
        }

        return hasChanged;
    }

    /// <summary>
    /// Takes the smallest steps of the tags that have moved enough. True when a resolution has changed.
    /// </summary>
    public bool ReadSteps()
    {
        Span<double> moves = sheet[Line.Moves], smallest = sheet[Line.SmallestStep];
        bool hasChanged = false;
        for (int j = 0; j < moves.Length; j++)
        {
            if (moves[j] >= SureMoves
                || (moves[j] >= TellingMoves && _resolutions[j] == 0 && sheet[Line.FlatRows, j] > 0)
                || smallest[j] * Coarser < _resolutions[j])
            {
                bool isNews = smallest[j] < _resolutions[j] || (Matters(j, smallest[j]) && IsOnGrid(j, smallest[j]));
                hasChanged |= isNews && Set(j, smallest[j]);
                _lastSmallest[j] = smallest[j];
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

    /// <summary>Euclid's algorithm on steps. For readings on no grid it gives a tiny share of them.</summary>
    private static double CommonDivisor(double first, double second)
    {
        double negligible = NoRemainder * Math.Max(first, second);
        (first, second) = (Math.Max(first, second), Math.Min(first, second));
        if (second > 0 && second <= negligible)
        {
            return second;
        }

        while (second > negligible)
        {
            (first, second) = (second, Math.Abs(Math.IEEERemainder(first, second)));
        }

        return first;
    }

    /// <summary>Any steps have a smallest. It is a resolution when it comes again, or is the last decimal's.</summary>
    private bool IsOnGrid(int tag, double step) =>
        Math.Abs((_lastSmallest[tag] / step) - 1) < SameStep
        || Math.Abs((Grid(sheet[Line.Reading, tag]) / (step * habits[tag].Spread)) - 1) < SameStep;

    private ulong Signature() =>
        StateCodec.Hash(System.Runtime.InteropServices.MemoryMarshal.AsBytes(_resolutions.AsSpan()));

    private static double Coarsest(Habits tag) =>
        Math.Max(CoarsestSpreads, Math.Max(CoarsestShare * Math.Abs(tag.Center), 1 + SameStep) / tag.Spread);

    private bool Matters(int tag, double resolution) =>
        !habits[tag].IsInput && resolution > Coarser * habits[tag].Resolution && resolution < Coarsest(habits[tag])
        && (resolution * resolution / 6 * exact.Step.Diagonal[tag] > Negligible
            || resolution > Negligible * habits[tag].UsualStep);

    private bool Set(int tag, double resolution)
    {
        double known = _resolutions[tag], next = Matters(tag, resolution) ? resolution : 0;
        bool changes = next > Coarser * known || Coarser * next < known;
        _resolutions[tag] = changes ? next : known;
        return changes;
    }
}
