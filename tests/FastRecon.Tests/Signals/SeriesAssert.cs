namespace FastRecon.Tests.Signals;

internal static class SeriesAssert
{
    /// <summary>Equal to a tolerance that is relative for large values, with NaN in the same places.</summary>
    public static void Near(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-10) =>
        Assert.Equal(expected, actual, (a, b) => a.Equals(b) || Math.Abs(a - b) <= tolerance * (1 + Math.Abs(a)));
}
