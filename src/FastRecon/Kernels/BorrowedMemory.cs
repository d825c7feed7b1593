using System.Buffers;

namespace FastRecon.Kernels;

/// <summary>
/// Lends a caller's span to code that must keep it in fields, so that a large history is never copied.
/// </summary>
internal sealed unsafe class BorrowedMemory : MemoryManager<double>
{
    private readonly double* _start;
    private int _length;

    private BorrowedMemory(double* start, int length)
    {
        _start = start;
        _length = length;
    }

    /// <summary>The memory is valid until <paramref name="use"/> returns.</summary>
    public static T Lend<T>(ReadOnlySpan<double> span, Func<ReadOnlyMemory<double>, T> use)
    {
        fixed (double* start = span)
        {
            using BorrowedMemory borrowed = new(start, span.Length);
            return use(borrowed.Memory);
        }
    }

    public override Span<double> GetSpan() => new(_start, _length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(_start + elementIndex);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing) => _length = 0;
}
