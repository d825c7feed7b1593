namespace FastRecon.Tests.Support;

/// <summary>Reports progress on the caller's thread, unlike <see cref="Progress{T}"/>.</summary>
internal sealed class Steps(Action<double> report) : IProgress<double>
{
    public void Report(double value) => report(value);
}
