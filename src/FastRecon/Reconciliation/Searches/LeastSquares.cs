using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// Keeps the least-squares solution and tests it. For the methods that delete readings, it decides whether they have
/// cause to.
/// </summary>
internal sealed class LeastSquares(Lane lane, Thresholds thresholds) : Estimator(lane, thresholds)
{
    protected override IEnumerator<Request> Steps()
    {
        while (true)
        {
            Verdict.Clear();
            int worst = Lane.Worst();
            bool isSuspect = worst >= 0 && Lane.Share(worst) > Thresholds.Measurement(Lane.Plan);
            if (Thresholds.Options.Method != ReconcileMethod.Wls)
            {
                yield return isSuspect || LeavesTooMuch ? Request.Delete : Request.Done;
                continue;
            }

            Verdict.IsUnexplained = Verdict.Score > 1;
            if (Verdict.IsUnexplained && isSuspect)
            {
                Blame(worst);
            }

            yield return Request.Done;
        }
    }

    // Least squares spreads an error over the neighbours, so only the worst is named.
    private void Blame(int worst)
    {
        Verdict.Suspects.Add(worst);
        double least = Lane.Share(worst) - Ranking.Tie;
        foreach (int j in Lane.Plan.Redundant)
        {
            if (j != worst && Lane.HasShareAbove(j, least))
            {
                Verdict.Rivals.Add((worst, j));
            }
        }
    }
}
