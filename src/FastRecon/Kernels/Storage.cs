using System.Buffers;
using System.Runtime.CompilerServices;

namespace FastRecon.Kernels;

/// <summary>
/// Zeroed memory that starts on a cache line. A fit goes through hundreds of large matrices, which the runtime
/// would let pile up until the heap had doubled, so large ones are given back and used again.
/// </summary>
internal static class Storage
{
    private const int LargeLength = 1 << 15;

    public static ArraySegment<double> Pinned(int length) =>
        Aligned(GC.AllocateArray<double>(checked(length + Matrix.Line), pinned: true), length);

    /// <remarks>
    /// The collector does not move large arrays either. If it is made to, kernels only lose their alignment.
    /// </remarks>
    public static ArraySegment<double> Rent(int length)
    {
        if (length < LargeLength)
        {
            return Pinned(length);
        }

        ArraySegment<double> memory = Aligned(ArrayPool<double>.Shared.Rent(checked(length + Matrix.Line)), length);
        memory.AsSpan().Clear();
        return memory;
    }

    public static void Return(double[] array, int length)
    {
        if (length >= LargeLength)
        {
            ArrayPool<double>.Shared.Return(array);
        }
    }

    private static unsafe ArraySegment<double> Aligned(double[] array, int length)
    {
        int bytesToLine = (int)(-(nint)Unsafe.AsPointer(ref array[0]) & ((Matrix.Line * sizeof(double)) - 1));
        return new(array, bytesToLine / sizeof(double), length);
    }
}
