namespace FastRecon.IO;

/// <summary>
/// Runs a few jobs ahead on the thread pool and hands back their results in order. Its depth bounds the memory in
/// flight.
/// </summary>
internal sealed class OrderedTasks<T>(int threads) : IDisposable
{
    private const int MostAhead = 16;
    private readonly Queue<Task<T>> _running = new();
    private readonly TaskScheduler _scheduler =
        new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, threads).ConcurrentScheduler;

    public bool IsEmpty => _running.Count == 0;

    /// <summary>The oldest result should be taken before another job is added.</summary>
    public bool IsFull => _running.Count >= (threads == 1 ? 1 : Math.Min(MostAhead, threads + 2));

    public void Add(Func<T> job) =>
        _running.Enqueue(threads == 1
            ? Task.FromResult(job())
            : Task.Factory.StartNew(job, CancellationToken.None, TaskCreationOptions.None, _scheduler));

    public T Take() => _running.Dequeue().GetAwaiter().GetResult();

    /// <summary>Waits for jobs whose results, and failures, nobody wants any more.</summary>
    public void Dispose()
    {
        Task all = Task.WhenAll(_running);
        all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _running.Clear();
    }
}
