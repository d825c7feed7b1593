using FastRecon.Monitoring.Tracking;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Learning;

/// <summary>What a tag shows by itself.</summary>
/// <param name="Habits">Its habits as far as they can be told alone, or null if it cannot be watched.</param>
/// <param name="Problem">Why not.</param>
/// <param name="Frozen">The rows in which it was stuck.</param>
internal sealed record Survey(Habits? Habits, string? Problem, Range[] Frozen)
{
    public static Survey Unwatched(string problem) => new(null, problem, []);
}

/// <summary>
/// What one tag's readings show by themselves: whether it is a sensor at all, where it rests, how it repeats.
/// </summary>
internal static class TagSurvey
{
    private const int LeastReadings = 8, MostModes = 6, LeastCounts = 20, LeastRests = 3;
    private const double LeastCoverage = 0.02, CounterShare = 0.98, RestShare = 0.03, LeastMovingShare = 0.1;

    // A tag's steps are known if this share of its readings follow another.
    private const double LeastPairShare = 0.1;

    // Readings so many times the range of the middle nine tenths beyond it, about six deviations, are no spread.
    private const int TailsInAll = 20;
    private const double Outlying = 2;

    // A total that is reset rises in this share of its steps, and falls by at least so many usual rises.
    private const double RisingShare = 0.9, LeastReset = 5;

    // The end of a tag's range is one reading in so many.
    private const int EndsInAll = 50;

    // A run is stuck beyond so many times the longest of the history, and so many repeats more.
    private const double FlatMargin = 1.5, FlatSlack = 2;

    // An analyser holds each result for some rows, and by chance gives the same result so many times running.
    private const double ChanceRepeats = 3.2;

    // A tag that moves more rarely than this is set by someone.
    private const double SetPointRows = 100;

    // The longest few flat runs may be faults of the history: one in so many rows, and one more.
    private const int RowsForEachFrozen = 4000;

    public static Survey Of(string name, ReadOnlySpan<double> readings, bool isInput)
    {
        double[] sorted = Finite(readings);
        Array.Sort(sorted);
        int fewest = Math.Clamp(readings.Length / 2, 1, LeastReadings);
        if (sorted.Length < Math.Max(fewest, LeastCoverage * readings.Length))
        {
            return Survey.Unwatched(sorted.Length == 0 ? "it has no good reading" : "it has too few good readings");
        }

        if (sorted[0] == sorted[^1])
        {
            return Survey.Unwatched(FormattableString.Invariant($"it is constant at {sorted[0]:G6}"));
        }

        (List<Run> runs, double[] steps) = Runs(readings);
        (int levels, double mode, double modeShare) = Levels(sorted);
        if (!isInput && levels > MostModes && IsCounter(steps))
        {
            return Survey.Unwatched("it only counts, as a record number or a totaliser does");
        }

        double? rest = IsRest(mode, modeShare, sorted, runs) ? mode : null;
        double heldRows = Math.Max(1, sorted.Length * (rest is null ? 1 : 1 - modeShare) / (steps.Length + 1));
        double flatLimit = Math.Max(FlatLimit(runs, rest, readings.Length), (ChanceRepeats * heldRows) - 1);
        (double center, double spread) = CenterAndSpread(sorted, rest);
        if (spread is not (> 1e-140 and < 1e140))
        {
            return Survey.Unwatched("its readings are too large or too small to square");
        }

        isInput |= (levels <= MostModes && sorted.Length >= LeastCounts) || 1 - modeShare < LeastMovingShare
            || heldRows > SetPointRows;
        Range[] frozen = [.. runs.Where(run => !isInput && run.Value != rest && run.Repeats > flatLimit)
            .Select(run => run.First..run.End)];
        double[] sizes = [.. steps.Select(Math.Abs)];
        return new(new()
        {
            Name = name,
            Center = center,
            Spread = spread,
            IsInput = isInput,
            IsSparse = CountPairs(readings) < LeastPairShare * sorted.Length,
            Rest = rest,
            Resolution = sizes.Min() / spread,
            UsualStep = OrderStatistics.Median(sizes) * steps.Length / sorted.Length / spread,
            HeldRows = heldRows,
            FlatLimit = flatLimit,
        }, null, frozen);
    }

    /// <summary>The readings that follow another with no gap between.</summary>
    private static int CountPairs(ReadOnlySpan<double> readings)
    {
        int pairs = 0;
        for (int i = 1; i < readings.Length; i++)
        {
            pairs += double.IsFinite(readings[i] - readings[i - 1]) ? 1 : 0;
        }

        return pairs;
    }

    private static double[] Finite(ReadOnlySpan<double> readings)
    {
        double[] finite = new double[readings.Length];
        int count = 0;
        foreach (double reading in readings)
        {
            finite[count] = reading;
            count += double.IsFinite(reading) ? 1 : 0;
        }

        return finite[..count];
    }

    /// <summary>The runs of equal readings, and the steps between them. A gap ends no run.</summary>
    private static (List<Run> Runs, double[] Steps) Runs(ReadOnlySpan<double> readings)
    {
        List<Run> runs = [];
        List<double> steps = new(readings.Length);
        Run run = new(double.NaN, 0, 0, 0);
        for (int i = 0; i < readings.Length; i++)
        {
            if (readings[i] == run.Value)
            {
                run = run with { End = i + 1, Repeats = run.Repeats + 1 };
            }
            else if (double.IsFinite(readings[i]))
            {
                if (run.Repeats > 0)
                {
                    runs.Add(run);
                }

                if (!double.IsNaN(run.Value))
                {
                    steps.Add(readings[i] - run.Value);
                }

                run = new(readings[i], i, i + 1, 0);
            }
        }

        runs.AddRange(run.Repeats > 0 ? [run] : []);
        return (runs, [.. steps]);
    }

    private static (int Levels, double Mode, double Share) Levels(double[] sorted)
    {
        int levels = 0;
        int commonest = 0;
        double mode = 0;
        for (int from = 0, to = 1; from < sorted.Length; to++)
        {
            if (to == sorted.Length || sorted[to] != sorted[from])
            {
                (commonest, mode) = to - from > commonest ? (to - from, sorted[from]) : (commonest, mode);
                levels++;
                from = to;
            }
        }

        return (levels, mode, (double)commonest / sorted.Length);
    }

    /// <summary>It moves one way only, but for the odd reset.</summary>
    private static bool IsCounter(double[] steps)
    {
        int rises = steps.Count(step => step > 0);
        bool isOneWay = Math.Max(rises, steps.Length - rises) >= CounterShare * steps.Length;
        return steps.Length >= LeastCounts && (isOneWay || (rises >= RisingShare * steps.Length && IsResetting(steps)));
    }

    /// <summary>A daily total, or the hour of the day, falls only by the whole of what it has gathered.</summary>
    private static bool IsResetting(double[] steps)
    {
        double usualRise = OrderStatistics.Median([.. steps.Where(step => step > 0)]);
        return steps.Where(step => step < 0).Max() < -LeastReset * usualRise;
    }

    /// <summary>
    /// A sensor may freeze at any value, once. A rest is at the end of its range, or is come back to.
    /// </summary>
    private static bool IsRest(double mode, double share, double[] sorted, List<Run> runs)
    {
        int edge = sorted.Length / EndsInAll;
        bool isAtEnd = mode <= sorted[edge] || mode >= sorted[^(edge + 1)];
        int longestElse = runs.Where(run => run.Value != mode).Select(run => run.Repeats).DefaultIfEmpty().Max();
        return share >= RestShare
            && (isAtEnd || runs.Count(run => run.Value == mode && run.Repeats > longestElse + 2) >= LeastRests);
    }

    private static double FlatLimit(List<Run> runs, double? rest, int rows)
    {
        int[] repeats = [.. runs.Where(run => run.Value != rest).Select(run => run.Repeats).OrderDescending()];
        int suspect = 1 + (rows / RowsForEachFrozen);
        double limit = Limit(suspect < repeats.Length ? repeats[suspect] : 0);

        // A longer run that is still of a piece with the others is a habit too.
        for (int i = Math.Min(suspect, repeats.Length) - 1; i >= 0 && repeats[i] <= limit; i--)
        {
            limit = Limit(repeats[i]);
        }

        return limit;

        static double Limit(int repeats) => (FlatMargin * repeats) + FlatSlack;
    }

    /// <summary>The mean and standard deviation, without wild readings. Both states of a switch count.</summary>
    private static (double Center, double Spread) CenterAndSpread(double[] sorted, double? rest)
    {
        int edge = sorted.Length / TailsInAll;
        double[] moving = rest is null ? sorted : Array.FindAll(sorted, reading => reading != rest);
        double low = Math.Min(sorted[edge], moving[moving.Length / TailsInAll]);
        double high = Math.Max(sorted[^(edge + 1)], moving[^((moving.Length / TailsInAll) + 1)]);
        double margin = high > low ? Outlying * (high - low) : double.PositiveInfinity;
        double count = 0;
        double mean = 0;
        double squares = 0;
        foreach (double reading in sorted)
        {
            if (reading >= low - margin && reading <= high + margin)
            {
                double deviation = reading - mean;
                mean += deviation / ++count;
                squares += deviation * (reading - mean);
            }
        }

        return (mean, Math.Sqrt(squares / count));
    }

    private readonly record struct Run(double Value, int First, int End, int Repeats);
}
