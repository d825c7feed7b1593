using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Looks into a row in which a test has fired. One wrong sensor upsets the residuals of all that lean on it, so the tag
/// that explains most is freed, and the row is looked at again. Only then is a freed tag's own test believed. One that
/// fails it is merely doubted: it predicts no other in this row, and nothing is said.
/// </summary>
internal sealed class Suspicion(Unit unit, TagSheet sheet, Predictor predictor)
{
    // A tag can explain another's residual when their partial correlation, squared, is at least this.
    private const double Related = 0.05;

    // Two explanations are tied within a likelihood ratio of a hundred.
    private const double Tie = 9.2;

    // A row is ordinary again within so many times the usual distance.
    private const double Ordinary = 2;
    private readonly int[] _picks = new int[unit.MostPicks];
    private readonly Rivals[] _rivals = new Rivals[unit.MostPicks];
    private readonly double[] _levelShares = new double[unit.Size], _stepShares = new double[unit.Size];
    private TrackSet _kernels = KernelSet.Widest.Track;
    private double _caution;

    /// <summary>The tags that the last search freed, the likeliest first.</summary>
    public ReadOnlySpan<int> Picks => _picks.AsSpan(0, Count);

    /// <summary>Whether freeing one tag has made the row an ordinary one.</summary>
    public bool IsExplainedByOne => Count == 1 && predictor.Distance < Ordinary * unit.Profile.UsualDistance;

    private int Count { get; set; }

    private bool IsFar => predictor.Distance > unit.Profile.SearchDistance * _caution
        || predictor.StepDistance > unit.Profile.SearchStep;

    /// <summary>The other sensors that explain the row about as well as one of the <see cref="Picks"/>.</summary>
    public Rivals RivalsOf(int pick) => _rivals[pick];

    /// <summary>Tests the row, searches it if need be, and returns the largest test before any search.</summary>
    public double Examine(TrackSet kernels, double caution)
    {
        _kernels = kernels;
        _caution = caution;
        Count = 0;
        double test = Weigh();
        if (test <= 1 && !IsFar)
        {
            return test;
        }

        test = predictor.ChooseRegime() ? Weigh() : test;
        if (test > 1 || IsFar)
        {
            Search(test > 1 ? sheet[Line.Test].IndexOf(test) : -1);
        }

        return test;
    }

    private double Weigh()
    {
        predictor.WriteResiduals(_caution);
        return _kernels.Weigh(sheet);
    }

    private void Search(int alarmed)
    {
        if (!Pick(alarmed))
        {
            return;
        }

        (int, int) afterFirst = predictor.Depths;
        while (IsFar && Count < _picks.Length && Pick(-1))
        {
        }

        // What a few sensors cannot explain is the plant's doing.
        if (IsFar && Count > 1)
        {
            Count = 1;
            predictor.Restore(afterFirst);
            predictor.ChooseRegime();
        }

        Weigh();
    }

    /// <summary>Frees the tag that explains most: of those related to an alarmed one, or of all for -1.</summary>
    private bool Pick(int alarmed)
    {
        int best = -1;
        for (int j = 0; j < unit.Size; j++)
        {
            bool isCandidate =
                predictor.Level.CanFree(j) && unit.Sources[j] >= 0 && (alarmed < 0 || AreRelated(alarmed, j));
            (_levelShares[j], _stepShares[j]) = isCandidate ? Shares(j, withPast: alarmed >= 0) : (-1, 0);
            best = isCandidate && (best < 0 || Lead(j, best) > 0) ? j : best;
        }

        if (best < 0)
        {
            return false;
        }

        _rivals[Count] = FindRivals(best);
        _picks[Count++] = best;
        Free(best);
        predictor.ChooseRegime();
        return true;
    }

    private void Free(int tag)
    {
        predictor.Free(tag);
        foreach (int dependent in unit.Dependents[tag])
        {
            predictor.Free(dependent);
        }
    }

    private bool AreRelated(int first, int second) =>
        AreRelated(predictor.Regime, first, second) || AreRelated(predictor.Shapes.Step, first, second);

    private static bool AreRelated(Shape shape, int first, int second)
    {
        double coupling = shape.Precision[first, second];
        return coupling * coupling >= Related * shape.Diagonal[first] * shape.Diagonal[second];
    }

    /// <summary>
    /// What freeing a tag takes off the two distances. A lasting error is seen best in its running mean.
    /// </summary>
    private (double Level, double Step) Shares(int tag, bool withPast)
    {
        double level = predictor.Level.Share(tag);
        double step = predictor.Step.Share(tag);
        if (!unit.IsPlain)
        {
            (int, int) depths = predictor.Depths;
            level = predictor.Level.Value;
            step = predictor.Step.Value;
            Free(tag);
            level -= predictor.Level.Value;
            step -= predictor.Step.Value;
            predictor.Restore(depths);
        }

        double slow = withPast ? sheet[Line.NextSlow, tag] : 0;
        return (level + (slow * slow * predictor.Level.Curvature[tag]), step);
    }

    /// <summary>Twice the log of how much likelier the row is with one tag at fault than with another.</summary>
    private double Lead(int tag, int other) =>
        Lead(predictor.Level, _levelShares, Shape.LevelDegrees, tag, other)
        + Lead(predictor.Step, _stepShares, Shape.StepDegrees, tag, other);

    private static double Lead(Elimination row, double[] shares, double degrees, int tag, int other)
    {
        double left = Math.Max(0, row.Value - Math.Max(shares[tag], shares[other]));
        return (shares[tag] - shares[other]) * (degrees + row.Size - row.Depth) / (degrees + left);
    }

    private Rivals FindRivals(int best)
    {
        Rivals rivals = default;
        for (int j = 0; j < unit.Size; j++)
        {
            if (j != best && _levelShares[j] >= 0 && unit.Columns[j] >= 0 && !unit.Habits[j].IsInput
                && Lead(best, j) < Tie && AreRelated(best, j))
            {
                rivals.Add(unit.Columns[j]);
            }
        }

        return rivals;
    }
}
