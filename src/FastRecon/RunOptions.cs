using FastRecon.Kernels;
using FastRecon.LinearAlgebra;

namespace FastRecon;

/// <summary>
/// How a long call runs. Nothing here changes its result, except that each LAPACK rounds in its own way.
/// </summary>
public sealed record RunOptions
{
    internal static RunOptions Default { get; } = new();

    /// <summary>The most threads to use, the caller's included. The default is one for each processor.</summary>
    public int Threads
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(value, 1, nameof(Threads));
            field = value;
        }
    } = Environment.ProcessorCount;

    /// <summary>Stops the call with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Receives the share of the work that is done, from 0 to 1, on the calling thread.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>
    /// What factorises dense matrices: <c>managed</c>, <c>mkl</c>, <c>openblas</c> or the path of a LAPACK library. By
    /// default the environment variable FASTRECON_LAPACK chooses, and without it <c>managed</c>, which is MathNet's
    /// current provider. A library that cannot be loaded is an <see cref="InputException"/> from the first call that
    /// needs it.
    /// </summary>
    public string? Lapack { get; init; }

    internal KernelSet Kernels { get; init; } = KernelSet.Widest;

    internal IFactorisations Factorisations => LapackChoice.Resolve(Lapack);

    /// <summary>The options for a step whose own progress means nothing to the caller.</summary>
    internal RunOptions Quiet => Progress is null ? this : this with { Progress = null };

    /// <summary>The options for a step that makes up the given part of the whole.</summary>
    internal RunOptions Stage(double from, double to) =>
        Progress is null ? this : this with { Progress = new Part(Progress, from, to) };

    private sealed class Part(IProgress<double> whole, double from, double to) : IProgress<double>
    {
        public void Report(double value) => whole.Report(from + (value * (to - from)));
    }
}
