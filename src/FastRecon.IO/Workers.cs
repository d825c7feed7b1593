using System.Runtime.ExceptionServices;

namespace FastRecon.IO;

/// <summary>A parallel loop that fails as a plain loop would.</summary>
internal static class Workers
{
    public static void For(int count, int threads, Action<int> job)
    {
        try
        {
            Parallel.For(0, count, new() { MaxDegreeOfParallelism = threads }, job);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
