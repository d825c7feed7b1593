using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace FastRecon.Kernels;

/// <summary>Work in numbered chunks that may run in any order and on any thread.</summary>
internal interface IChunkedWork
{
    void Run(int chunk);
}

/// <summary>
/// A parallel loop on the thread pool. Unlike <see cref="Parallel"/> it allocates nothing and takes work that holds
/// spans. Callers cut their work into chunks that do not depend on the thread count, which keeps results bit-identical.
/// </summary>
internal static unsafe class Workers
{
    [ThreadStatic]
    private static Job? t_idle;

    public static void For(int chunks, RunOptions run, Action<int> body)
    {
        ActionWork work = new(body);
        For(chunks, run, ref work);
    }

    public static void For<TWork>(int chunks, RunOptions run, ref TWork work, bool reportsProgress = true)
        where TWork : struct, IChunkedWork, allows ref struct
    {
        Job job = t_idle ?? new();
        t_idle = null;
        try
        {
            // The work lives on this stack frame, and Run does not return while a helper uses it.
            job.Run(chunks, run, reportsProgress ? run.Progress : null, Unsafe.AsPointer(ref work), &RunChunk<TWork>);
        }
        finally
        {
            t_idle = job;
        }
    }

    private static void RunChunk<TWork>(void* work, int chunk) where TWork : struct, IChunkedWork, allows ref struct =>
        Unsafe.AsRef<TWork>(work).Run(chunk);

    private readonly struct ActionWork(Action<int> body) : IChunkedWork
    {
        public void Run(int chunk) => body(chunk);
    }

    private sealed class Job : IThreadPoolWorkItem
    {
        private readonly object _gate = new();
        private delegate*<void*, int, void> _body;
        private void* _work;
        private int _chunks, _next, _freeSeats, _helping;
        private CancellationToken _cancellation;
        private volatile ExceptionDispatchInfo? _failure;

        public void Run(
            int chunks, RunOptions run, IProgress<double>? progress, void* work, delegate*<void*, int, void> body)
        {
            int helpers = Math.Min(run.Threads, chunks) - 1;
            lock (_gate)
            {
                _work = work;
                _body = body;
                _chunks = chunks;
                _next = 0;
                _freeSeats = helpers;
                _cancellation = run.Cancellation;
                _failure = null;
            }

            for (int i = 0; i < helpers; i++)
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }

            TakeChunks(progress);
            WaitForHelpers();
            _failure?.Throw();
            progress?.Report(1);
        }

        /// <summary>A helper that arrives late finds no seat, or one in the owner's next loop.</summary>
        public void Execute()
        {
            lock (_gate)
            {
                if (_freeSeats <= 0)
                {
                    return;
                }

                _freeSeats--;
                _helping++;
            }

            TakeChunks(progress: null);
            lock (_gate)
            {
                _helping--;
                Monitor.Pulse(_gate);
            }
        }

        private void TakeChunks(IProgress<double>? progress)
        {
            try
            {
                for (int chunk; _failure is null && (chunk = Interlocked.Increment(ref _next) - 1) < _chunks;)
                {
                    _cancellation.ThrowIfCancellationRequested();
                    progress?.Report((double)chunk / _chunks);
                    _body(_work, chunk);
                }
            }
            catch (Exception error)
            {
                _failure = ExceptionDispatchInfo.Capture(error);
            }
        }

        private void WaitForHelpers()
        {
            // A helper is usually within microseconds of its end, which is less than it costs to sleep.
            for (SpinWait spin = default; Volatile.Read(ref _helping) > 0 && spin.Count < 100;)
            {
                spin.SpinOnce(sleep1Threshold: -1);
            }

            lock (_gate)
            {
                _freeSeats = 0;
                while (_helping > 0)
                {
                    Monitor.Wait(_gate);
                }
            }
        }
    }
}
