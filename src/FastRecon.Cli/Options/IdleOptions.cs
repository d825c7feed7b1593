using System.CommandLine;

namespace FastRecon.Cli.Options;

/// <summary>An option that would have no effect is a mistake, and is not ignored.</summary>
internal static class IdleOptions
{
    public static void RefuseUnless(this Invocation call, bool applies, string when, params Option[] options)
    {
        if (!applies && Array.Find(options, call.Has) is Option idle)
        {
            throw new UsageException($"{idle.Name} applies only {when}.");
        }
    }
}
