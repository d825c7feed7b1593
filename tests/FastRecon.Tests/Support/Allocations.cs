namespace FastRecon.Tests.Support;

internal static class Allocations
{
    private const int Calls = 4, MostTries = 20;

    /// <summary>The first call may grow buffers. Every later one must allocate nothing at all.</summary>
    public static void AssertNone(Action action)
    {
        action();
        for (int call = 0; call < Calls; call++)
        {
            Assert.Equal(0, Measure(action));
        }
    }

    /// <summary>
    /// A collection, which another test may cause, moves the thread's counter. Such a call tells nothing.
    /// </summary>
    private static long Measure(Action action)
    {
        for (int tries = 1; ; tries++)
        {
            int collections = GC.CollectionCount(0);
            long before = GC.GetAllocatedBytesForCurrentThread();
            action();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            if (bytes == 0 || GC.CollectionCount(0) == collections || tries == MostTries)
            {
                return bytes;
            }
        }
    }
}
