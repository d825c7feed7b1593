using FastRecon.Reconciliation.Solving;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>Finds where a reading only repeats itself. A stuck gauge does, and so does that of an idle tank.</summary>
internal static class StillRuns
{
    // A run's first reading was a true one, unless the meter died: then it jumped, and is off, by so many sigmas.
    private const double Plain = 10;

    // Trying a run costs a solve with a plan of its own.
    private const int MostRuns = 4;

    /// <summary>The repeats of the runs that fit worst, each with the sum of its squared tests as evidence.</summary>
    public static Episode[] In(Lane lane, int meters)
    {
        List<Episode> runs = [];
        int rows = lane.Readings.Length / meters;
        for (int meter = 0; meter < meters; meter++)
        {
            bool isLeak = lane.Solver.Plans.Plant.AllVariables[meter].IsExact;
            Episode run = new(meter, First: 1, Last: 0, Bias: double.NaN, Evidence: 0);
            for (int row = 1; row <= rows && !isLeak; row++)
            {
                int cell = (row * meters) + meter;
                if (row < rows && lane.Readings[cell] == lane.Readings[cell - meters])
                {
                    run = run with { Last = row, Evidence = run.Evidence + lane.Share(cell) };
                    continue;
                }

                if (run.Rows >= Repeats.LongRun && run.Evidence > run.Rows)
                {
                    bool hasJumped = run.First > 1 && IsJump(lane, ((run.First - 1) * meters) + meter, meters);
                    runs.Add(hasJumped ? run with { First = run.First - 1 } : run);
                }

                run = run with { First = row + 1, Last = row, Evidence = 0 };
            }
        }

        return [.. runs.OrderByDescending(run => run.Evidence - run.Rows).Take(MostRuns)];
    }

    /// <summary>Whether a meter reads too low, and the same, in exactly the rows of an episode.</summary>
    public static bool IsDead(Lane lane, int meters, Episode episode)
    {
        int first = (episode.First * meters) + episode.Meter, last = (episode.Last * meters) + episode.Meter;
        ReadOnlySpan<double> readings = lane.Readings;
        double still = readings[first];
        bool isDead = episode.Rows > Repeats.LongRun && episode.Bias < 0
            && (first < meters || readings[first - meters] != still)
            && (last + meters >= readings.Length || readings[last + meters] != still);
        for (int cell = first; isDead && cell <= last; cell += meters)
        {
            isDead = readings[cell] == still;
        }

        return isDead;
    }

    private static bool IsJump(Lane lane, int cell, int meters) =>
        lane.Share(cell) > Plain * Plain
        && Math.Abs(lane.Readings[cell] - lane.Readings[cell - meters]) > Plain * lane.Sigmas[cell - meters];
}
