namespace FastRecon.Tests.Support;

/// <summary>Skips visibly where there are no signals and no shell.</summary>
public sealed class UnixTheoryAttribute : TheoryAttribute
{
    public UnixTheoryAttribute() => Skip = OperatingSystem.IsWindows() ? "Needs Linux or macOS." : null;
}
