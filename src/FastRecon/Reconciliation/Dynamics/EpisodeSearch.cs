using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>A constant bias on one meter over some rows of a window, with twice its log-likelihood ratio.</summary>
internal readonly record struct Episode(int Meter, int First, int Last, double Bias, double Evidence);

/// <summary>
/// Finds the most evident fault in a reconciled window. A Page-Hinkley test on each meter's normalised adjustments proposes
/// episodes. Least squares spreads a fault over the other signals too, so the likelihood ratio of a step decides between them.
/// </summary>
internal sealed class EpisodeSearch(Lane lane, int meters, Persistence? persistence)
{
    // The proposals may be generous, since the likelihood ratio checks them.
    private readonly PageHinkley _detector = new(shift: 1, threshold: 4);
    private readonly int _rows = lane.Readings.Length / meters;
    private readonly int[] _cells = new int[lane.Readings.Length / meters];
    private readonly double[] _ones = [.. Enumerable.Repeat(1.0, lane.Readings.Length / meters)], _response = new double[lane.Readings.Length];

    public Episode Best()
    {
        int worst = lane.Worst();
        Episode best = worst < 0 ? default : Refine(worst % meters, worst / meters, worst / meters);
        for (int meter = 0; meter < meters; meter++)
        {
            for (int row = 0; row <= _rows; row++)
            {
                MeanShift? shift = row < _rows ? _detector.Push(Statistic((row * meters) + meter)) : _detector.Flush();
                Episode episode = shift is MeanShift found ? Refine(meter, (int)found.Start, (int)found.End) : default;
                best = episode.Evidence > best.Evidence * (1 + 1e-9) ? episode : best;
            }
        }

        return best;
    }

    private double Statistic(int cell) => lane.Curvature(cell) > 0 ? lane.Gradient(cell) / Math.Sqrt(lane.Curvature(cell)) : double.NaN;

    /// <summary>An exact meter stands for a leak, which must explain more than a meter does.</summary>
    private double Handicap(Episode episode) =>
        lane.Solver.Plans.Plant.AllVariables[episode.Meter].IsExact ? Series.Explanations.LeakHandicap(episode.Bias) : 0;

    /// <summary>Moves the ends a row at a time, for as long as the likelihood ratio grows.</summary>
    private Episode Refine(int meter, int first, int last)
    {
        while (true)
        {
            (double gradient, double curvature) = Step(meter, first, last);
            Episode now = curvature > 0 ? new(meter, first, last, gradient / curvature, gradient * gradient / curvature) : default, next = now;
            foreach ((int row, int sign) in (ReadOnlySpan<(int, int)>)[(first - 1, 1), (last + 1, 1), (first, -1), (last, -1)])
            {
                int cell = (row * meters) + meter;
                if (row >= 0 && row < _rows && (sign > 0 || first < last) && curvature + (2 * sign * _response[cell]) + lane.Curvature(cell) is double moved
                    && moved > 1e-9 * curvature && Math.Pow(gradient + (sign * lane.Gradient(cell)), 2) / moved is double evidence
                    && evidence > next.Evidence * (1 + 1e-6))
                {
                    next = new(meter, row <= first ? first - sign : first, row <= first ? last : last + sign, 0, evidence);
                }
            }

            if (next == now || !(curvature > 0))
            {
                bool isExcused = now.Last > now.First && persistence?.Excuses(now, _response, curvature) == true;
                return isExcused ? default : now with { Evidence = now.Evidence - Handicap(now) };
            }

            (first, last) = (next.First, next.Last);
        }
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
        (double gradient, double curvature, double apart) = (0, 0, 0);
        foreach (int cell in cells)
        {
            (gradient, curvature, apart) = (gradient + lane.Gradient(cell), curvature + _response[cell], apart + lane.Curvature(cell));
        }

        // An offset on a level, say, leaves every balance closed.
        return (gradient, curvature > 1e-9 * apart ? curvature : 0);
    }
}
