using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>A constant bias on one meter over some rows of a window, with twice its log-likelihood ratio.</summary>
internal readonly record struct Episode(int Meter, int First, int Last, double Bias, double Evidence);

/// <summary>
/// Finds the most evident fault in a reconciled window. A Page-Hinkley test on each meter's normalised adjustments
/// proposes episodes. Least squares spreads a fault over the other signals too, so the likelihood ratio of a step
/// decides between them.
/// </summary>
internal sealed class EpisodeSearch(Lane lane, int meters, Persistence? persistence)
{
    // A share of a curvature or of a likelihood ratio that is only rounding.
    private const double Rounding = 1e-9;

    // An end moves only for a gain of this share, so that rounding cannot move it to and fro.
    private const double LeastGain = 1e-6;

    // The proposals may be generous, since the likelihood ratio checks them.
    private readonly PageHinkley _detector = new(shift: 1, threshold: 4);
    private readonly int _rows = lane.Readings.Length / meters;
    private readonly int[] _cells = new int[lane.Readings.Length / meters];
    private readonly double[] _ones = [.. Enumerable.Repeat(1.0, lane.Readings.Length / meters)];
    private readonly double[] _response = new double[lane.Readings.Length];

    /// <param name="limit">The evidence below which an episode is of no interest.</param>
    public Episode Best(double limit)
    {
        int worst = lane.Worst();
        Episode best = worst < 0 ? default : Refine(worst % meters, worst / meters, worst / meters, limit);
        for (int meter = 0; meter < meters; meter++)
        {
            for (int row = 0; row <= _rows; row++)
            {
                MeanShift? shift = row < _rows ? _detector.Push(Statistic((row * meters) + meter)) : _detector.Flush();
                if (shift is MeanShift found)
                {
                    Episode episode = Refine(meter, (int)found.Start, (int)found.End, Math.Max(limit, best.Evidence));
                    best = episode.Evidence > best.Evidence * (1 + Rounding) ? episode : best;
                }
            }
        }

        return best;
    }

    private double Statistic(int cell) =>
        lane.Curvature(cell) > 0 ? lane.Gradient(cell) / Math.Sqrt(lane.Curvature(cell)) : double.NaN;

    /// <summary>An exact meter stands for a leak, which must explain more than a meter does.</summary>
    private double Handicap(Episode episode) => lane.Solver.Plans.Plant.AllVariables[episode.Meter].IsExact
        ? Series.Explanations.LeakHandicap(episode.Bias)
        : 0;

    /// <summary>Moves the ends a row at a time, for as long as the likelihood ratio grows.</summary>
    private Episode Refine(int meter, int first, int last, double toBeat)
    {
        while (true)
        {
            (double gradient, double curvature) = Step(meter, first, last);
            if (!(curvature > 0))
            {
                return default;
            }

            Episode now = new(meter, first, last, gradient / curvature, gradient * gradient / curvature);
            Episode next = BestNeighbour(now, gradient, curvature);
            if (next == now)
            {
                bool isExcused = now.Evidence > toBeat
                    && last > first
                    && persistence?.Excuses(now, _response, curvature) == true;
                return isExcused ? default : now with { Evidence = now.Evidence - Handicap(now) };
            }

            first = next.First;
            last = next.Last;
        }
    }

    /// <summary>The best of an episode and of those that have one row more or less.</summary>
    private Episode BestNeighbour(Episode now, double gradient, double curvature)
    {
        Episode best = now;
        ReadOnlySpan<(int Row, int Sign)> moves = [(now.First - 1, 1), (now.Last + 1, 1), (now.First, -1), (now.Last, -1)];
        foreach ((int row, int sign) in moves)
        {
            if (row < 0 || row >= _rows || (sign < 0 && now.First == now.Last))
            {
                continue;
            }

            int cell = (row * meters) + now.Meter;
            double moved = curvature + (2 * sign * _response[cell]) + lane.Curvature(cell);
            double evidence = Math.Pow(gradient + (sign * lane.Gradient(cell)), 2) / moved;
            if (moved > Rounding * curvature && evidence > best.Evidence * (1 + LeastGain))
            {
                best = row <= now.First
                    ? now with { First = now.First - sign, Evidence = evidence }
                    : now with { Last = now.Last + sign, Evidence = evidence };
            }
        }

        return best;
    }

    /// <summary>eᵀg and eᵀΦe for a unit step e on those rows. Φe is left in the response.</summary>
    private (double Gradient, double Curvature) Step(int meter, int first, int last)
    {
        Span<int> cells = _cells.AsSpan(0, last - first + 1);
        for (int k = 0; k < cells.Length; k++)
        {
            cells[k] = ((first + k) * meters) + meter;
        }

        lane.Solver.Uncertainty.Multiply(lane, cells, _ones, _response);
        double gradient = 0, curvature = 0, apart = 0;
        foreach (int cell in cells)
        {
            gradient += lane.Gradient(cell);
            curvature += _response[cell];
            apart += lane.Curvature(cell);
        }

        // An offset on a level, say, leaves every balance closed.
        return (gradient, curvature > Rounding * apart ? curvature : 0);
    }
}
