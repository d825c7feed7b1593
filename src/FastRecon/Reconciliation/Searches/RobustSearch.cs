using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// The likeliest set of faulty meters when each error is normal, or now and then much wider (Ragot and Maquin 2005).
/// Their iteration stops in the nearest local minimum. This descends from two starts, serial elimination and a Cauchy
/// fit, and then tries to do without each suspect in turn.
/// </summary>
internal sealed class RobustSearch(Lane lane, Thresholds thresholds) : Estimator(lane, thresholds)
{
    // A start needs only a rough fit. Bold moves can cycle, so they stop. The other two bound the work on a hard row.
    private const int CauchySteps = 4, BoldMoves = 40, MovesWithoutSuspect = 3, MostTrials = 24;

    // The sigmas that make an outlier of that fit; how far others give way in a trial; the least gain in cost that
    // counts.
    private const double CauchyOutlier = 3, Loosened = 30, Better = 0.05;
    private readonly Hypothesis _current = new(lane, thresholds.Options);
    private readonly Loss _cauchy = Loss.Cauchy(1);

    // The best hypothesis so far, the least evident suspect first.
    private readonly List<Move> _best = [];
    private double _bestCost;

    private int MostMoves => 100 + (2 * Lane.Plan.DegreesOfFreedom);

    protected override IEnumerator<Request> Steps()
    {
        while (true)
        {
            Begin();
            int moves = 0;
            for (; moves < MostMoves && Descend(moves); moves++)
            {
                yield return Request.Rough;
            }

            if (moves > 0)
            {
                KeepIfBest();
                bool hasSecondStart = _best.Count > 1 || !Verdict.IsSolved;
                _current.Clear();
                for (int step = 0; hasSecondStart && step <= CauchySteps; step++)
                {
                    yield return Request.Rough;
                    Reweighting.Reweight(Lane, _cauchy);
                }

                for (moves = 0; hasSecondStart && moves < MostMoves && (moves == 0 ? AdoptOutliers() : Descend(moves));
                    moves++)
                {
                    yield return Request.Rough;
                }

                _ = hasSecondStart && KeepIfBest();
                for (int trial = 0, next = 0; trial < MostTrials && next < _best.Count; trial++)
                {
                    int suspect = _best[next].Variable;
                    RestoreBest(without: suspect, Loosened);
                    yield return Request.Rough;

                    NoteRivals(suspect);
                    bool isReplaced = Replace(suspect);
                    for (moves = 0; isReplaced && moves < MostMoves && (moves == 0 || DescendWithout(suspect, moves));
                        moves++)
                    {
                        yield return Request.Rough;
                    }

                    next = isReplaced && KeepIfBest() ? 0 : next + 1;
                }

                RestoreBest(without: -1);
                yield return Request.Exact;
            }

            Verdict.Suspects.AddRange(_current.Suspects);
            Verdict.AddTwins(Lane.Plan);
            Verdict.IsUnexplained = LeavesTooMuch;
            yield return Request.Done;
        }
    }

    private void Begin()
    {
        Verdict.Clear();
        _current.Clear();
        _best.Clear();
        _current.Penalty = Thresholds.Penalty(Lane.Plan);
        _bestCost = double.PositiveInfinity;
    }

    private bool Descend(int moves) => moves < BoldMoves ? _current.ImproveBoldly() : _current.Improve();

    private bool DescendWithout(int suspect, int moves) =>
        (moves < MovesWithoutSuspect || IsBetter()) && _current.Improve(barred: suspect);

    private bool IsBetter() => Verdict.IsSolved && _current.Cost() < _bestCost - Better;

    private bool KeepIfBest()
    {
        if (!IsBetter())
        {
            return false;
        }

        _bestCost = _current.Cost();
        _best.Clear();
        foreach (int j in _current.Suspects)
        {
            _best.Add(new(j, _current.Extra(j), -_current.Evidence(j)));
        }

        _best.Sort();
        Verdict.Rivals.Clear();
        return true;
    }

    private void RestoreBest(int without, double widening = 1)
    {
        _current.Clear();
        foreach (Move suspect in _best)
        {
            if (suspect.Variable != without)
            {
                _current.Set(suspect.Variable, widening * suspect.Extra);
            }
        }
    }

    /// <summary>
    /// Puts the best newcomer in a suspect's place. It was chosen with the others all but deleted, so that their biases
    /// could follow.
    /// </summary>
    private bool Replace(int suspect)
    {
        Move newcomer = _current.FindMove(barred: suspect, newOnly: true);
        RestoreBest(without: suspect);
        return _current.Make(newcomer);
    }

    private bool AdoptOutliers()
    {
        Lane.ResetVariances();
        foreach (int j in Lane.Plan.Redundant)
        {
            double adjustment = Lane.Estimate(j) - Lane.Readings[j];
            if (Math.Abs(adjustment) > CauchyOutlier * Lane.Sigmas[j] && double.IsFinite(adjustment))
            {
                _current.Set(j, Math.Max(_current.UsualExtra(j), adjustment * adjustment / 2));
            }
        }

        return true;
    }

    /// <summary>
    /// With the suspect trusted again: the meters that would take as much off χ². The prior does not count here.
    /// </summary>
    private void NoteRivals(int suspect)
    {
        double least = (Lane.Share(suspect) * (1 - Ranking.Rounding)) - Ranking.Tie;
        foreach (int j in Lane.Plan.Redundant)
        {
            if (Lane.HasShareAbove(j, least) && j != suspect && _current.Extra(j) == 0
                && Verdict.Rivals.Count < Ranking.Capacity)
            {
                Verdict.Rivals.Add((suspect, j));
            }
        }
    }
}
