using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>A constant bias on one meter over some rows of a window, with twice its log-likelihood ratio.</summary>
internal readonly record struct Episode(int Meter, int First, int Last, double Bias, double Evidence)
{
    public int Rows => Last - First + 1;
}

/// <summary>eᵀg, eᵀΦe and Φe, for a unit step e on some rows of one meter.</summary>
internal readonly record struct StepResponse(double Gradient, double Curvature, double[] Response);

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

    // Enough to lead an exact twin, and too little to make a fault of a line that is shut.
    private const double DeadLead = 1;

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
                    Episode episode = Refine(meter, (int)found.Start, (int)found.End, limit);
                    best = episode.Evidence > best.Evidence * (1 + Rounding) ? episode : best;
                }
            }
        }

        return best;
    }

    private double Statistic(int cell) =>
        lane.Curvature(cell) > 0 ? lane.Gradient(cell) / Math.Sqrt(lane.Curvature(cell)) : double.NaN;

    /// <summary>An exact meter stands for a leak, which must explain more. A dead meter wins a tie.</summary>
    private double Handicap(Episode episode) =>
        lane.Solver.Plans.Plant.AllVariables[episode.Meter].IsExact ? Series.Explanations.LeakHandicap(episode.Bias)
        : persistence is not null && StillRuns.IsDead(lane, meters, episode) ? -DeadLead
        : 0;

    /// <summary>Moves the ends, for as long as the likelihood ratio grows.</summary>
    private Episode Refine(int meter, int first, int last, double limit)
    {
        Episode best = Climb(meter, first, last, out StepResponse step);
        while (persistence is not null && best.Evidence > limit && Widest(best, step) is (int from, int to)
            && (from, to) != (best.First, best.Last))
        {
            Episode other = Climb(meter, from, to, out step);
            if (!(other.Evidence > best.Evidence * (1 + LeastGain)))
            {
                step = Step(best);
                break;
            }

            best = other;
        }

        bool isDismissed = best.Evidence > limit && persistence?.Dismisses(best, step, limit) == true;
        return isDismissed || !(step.Curvature > 0) ? default : best with { Evidence = best.Evidence - Handicap(best) };
    }

    /// <summary>Moves the ends a row at a time, to the nearest peak of the likelihood ratio.</summary>
    private Episode Climb(int meter, int first, int last, out StepResponse step)
    {
        for (Episode now = new(meter, first, last, 0, 0); ;)
        {
            step = Step(now);
            if (!(step.Curvature > 0))
            {
                return default;
            }

            double evidence = step.Gradient * step.Gradient / step.Curvature;
            now = now with { Bias = step.Gradient / step.Curvature, Evidence = evidence };
            Episode next = BestNeighbour(now, step.Gradient, step.Curvature);
            if (next == now)
            {
                return now;
            }

            now = next;
        }
    }

    /// <summary>
    /// The rows that favour a fault of this size over none by most (Kadane's maximum sum). A small fault has many
    /// peaks, and would otherwise be found in pieces, each too short to name its meter.
    /// </summary>
    private (int First, int Last) Widest(Episode episode, in StepResponse step)
    {
        double mean = step.Gradient / episode.Rows, sum = 0, most = 0;
        (int, int) best = (episode.First, episode.Last);
        for (int row = 0, first = 0; row < _rows; row++)
        {
            first = sum > 0 ? first : row;
            sum = Math.Max(0, sum) + (lane.Gradient((row * meters) + episode.Meter) / mean) - 0.5;
            if (sum > most)
            {
                most = sum;
                best = (first, row);
            }
        }

        return best;
    }

    /// <summary>The best of an episode and of those that have one row more or less.</summary>
    private Episode BestNeighbour(Episode now, double gradient, double curvature)
    {
        Episode best = now;
        ReadOnlySpan<(int Row, int Sign)> moves =
            [(now.First - 1, 1), (now.Last + 1, 1), (now.First, -1), (now.Last, -1)];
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

    /// <summary>The response to a step on an episode's rows. It holds until the next is asked for.</summary>
    public StepResponse Step(Episode episode)
    {
        Span<int> cells = _cells.AsSpan(0, episode.Rows);
        for (int k = 0; k < cells.Length; k++)
        {
            cells[k] = ((episode.First + k) * meters) + episode.Meter;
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
        return new(gradient, curvature > Rounding * apart ? curvature : 0, _response);
    }
}
