using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.Kernels;

namespace FastRecon.Tests.Kernels;

public enum Edge
{
    Start,
    End,
}

/// <summary>
/// Memory that starts or ends at a page which cannot be touched, so that an overrun ends the process.
/// </summary>
internal sealed unsafe partial class GuardedMemory(Edge edge) : IDisposable
{
    private const int NoAccess = 0, ReadAndWrite = 3;
    private static readonly int PageDoubles = Environment.SystemPageSize / sizeof(double);
    private readonly List<(double[] Array, int Guard)> _guards = [];

    public ArraySegment<double> Allocate(int length)
    {
        int room = FastRecon.Kernels.Matrix.RoundUp(length, PageDoubles);
        double[] array = GC.AllocateArray<double>(room + (3 * PageDoubles), pinned: true);
        int firstPage =
            (int)(-(nint)Unsafe.AsPointer(ref array[0]) & (Environment.SystemPageSize - 1)) / sizeof(double);
        int start = firstPage + PageDoubles;
        foreach (int guard in new[] { firstPage, start + room })
        {
            _guards.Add((array, guard));
            Protect(array, guard, NoAccess);
        }

        return new(array, edge == Edge.Start ? start : start + room - length, length);
    }

    public Span<double> Span(int length, Func<int, double>? value = null)
    {
        Span<double> span = Allocate(length);
        for (int i = 0; value is not null && i < length; i++)
        {
            span[i] = value(i);
        }

        return span;
    }

    public Matrix Matrix(int rows, int columns, Func<int, int, double>? entry = null)
    {
        Matrix matrix = new(rows, columns, Allocate);
        for (int cell = 0; entry is not null && cell < rows * columns; cell++)
        {
            matrix[cell / columns, cell % columns] = entry(cell / columns, cell % columns);
        }

        return matrix;
    }

    public void Dispose() => _guards.ForEach(guard => Protect(guard.Array, guard.Guard, ReadAndWrite));

    private static void Protect(double[] array, int at, int access) =>
        Assert.Equal(0, Protect(Unsafe.AsPointer(ref array[at]), (nuint)Environment.SystemPageSize, access));

    [LibraryImport("libc", EntryPoint = "mprotect")]
    private static partial int Protect(void* page, nuint length, int access);
}
