namespace FastRecon.Reconciliation.Series;

/// <summary>Finds where a fault began, by the likelihood of a step or a ramp in its errors.</summary>
internal static class Onset
{
    // A ramp starts earlier than the step that fits as well, so it must fit better by this much of χ².
    private const double RampCharge = 6;

    /// <param name="errors">The errors up to now, in deviations and of the sign that makes the fault positive. NaN is
    /// no evidence.</param>
    public static int Find(ReadOnlySpan<double> errors)
    {
        int onset = errors.Length - 1;
        double best = 0, count = 0, sum = 0, rampSum = 0, rampTotal = 0, rampSquares = 0;
        for (int row = errors.Length - 1; row >= 0; row--)
        {
            if (!double.IsNaN(errors[row]))
            {
                // Starting the ramp one row sooner adds 1 to its height in every later row.
                count++;
                sum += errors[row];
                rampSquares += (2 * rampTotal) + count;
                rampTotal += count;
                rampSum += sum;
            }

            double step = sum * Math.Abs(sum) / count, ramp = (rampSum * Math.Abs(rampSum) / rampSquares) - RampCharge;
            if (Math.Max(step, ramp) >= best)
            {
                best = Math.Max(step, ramp);
                onset = row;
            }
        }

        return onset;
    }
}
