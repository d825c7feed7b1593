namespace FastRecon.Kernels;

/// <summary>
/// Keeps workers' scratch between chunks and calls. Scratch whose user failed is simply not returned.
/// </summary>
internal sealed class ScratchPool<T>(Func<T> create) where T : class
{
    private readonly Stack<T> _idle = new(Environment.ProcessorCount);

    public T Rent()
    {
        lock (_idle)
        {
            if (_idle.TryPop(out T? scratch))
            {
                return scratch;
            }
        }

        return create();
    }

    public void Return(T scratch)
    {
        lock (_idle)
        {
            _idle.Push(scratch);
        }
    }
}
