namespace FastRecon.Tests.Support;

internal static class Allocations
{
    /// <summary>The least of a few tries: the first grows buffers, and the runtime itself moves the thread's counter now and then.</summary>
    public static void AssertNone(Action action) => Assert.Equal(0, Enumerable.Range(0, 4).Min(_ =>
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }));
}
