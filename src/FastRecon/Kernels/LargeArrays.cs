namespace FastRecon.Kernels;

/// <summary>
/// Allocates matrices' storage. The runtime lets dead large arrays pile up until the heap has doubled, and a wide fit goes through
/// hundreds of them beside a history that fills most of the heap. So they are collected once they come to a small share of it.
/// </summary>
internal static class LargeArrays
{
    private const long LargeBytes = 2 << 20, LeastGarbage = 48 << 20, HeapOverGarbage = 20;
    private static long s_sinceCollection;

    public static double[] Pinned(int length)
    {
        long bytes = (long)length * sizeof(double);
        if (bytes >= LargeBytes && Interlocked.Add(ref s_sinceCollection, bytes) - bytes > Math.Max(LeastGarbage, GC.GetTotalMemory(false) / HeapOverGarbage))
        {
            Interlocked.Exchange(ref s_sinceCollection, bytes);
            GC.Collect();
        }

        return GC.AllocateArray<double>(length, pinned: true);
    }
}
