namespace FastRecon.Tests.Signals;

internal static class SeriesAssert
{
    /// <summary>Equal to a tolerance that is relative for large values, with NaN in the same places.</summary>
    public static void Near(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-10) =>
        Assert.Equal(expected, actual, (a, b) => a.Equals(b) || Math.Abs(a - b) <= tolerance * (1 + Math.Abs(a)));

    /// <summary>The least of a few tries, because the first ones grow buffers and compile code.</summary>
    public static void AllocatesNothing(Action action) => Assert.Equal(0, Enumerable.Range(0, 4).Min(_ =>
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }));
}
