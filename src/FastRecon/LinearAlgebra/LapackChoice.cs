using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace FastRecon.LinearAlgebra;

/// <summary>
/// Turns the user's choice of LAPACK into its factorisations. A library is loaded once, and stays for the life of the
/// process.
/// </summary>
internal static class LapackChoice
{
    public const string Variable = "FASTRECON_LAPACK";

    private static readonly MathNetFactorisations Managed = new();
    private static readonly ConcurrentDictionary<string, IFactorisations> Loaded = new();

    /// <exception cref="InputException">The library cannot be loaded, or is no LAPACK.</exception>
    public static IFactorisations Resolve(string? option)
    {
        bool given = !string.IsNullOrWhiteSpace(option);
        string choice = (given ? option : Environment.GetEnvironmentVariable(Variable))?.Trim() ?? "";
        return choice.Length == 0 || choice.Equals("managed", StringComparison.OrdinalIgnoreCase)
            ? Managed
            : Loaded.GetOrAdd(choice, Load, given ? "the LAPACK option" : Variable);
    }

    /// <summary>The files that a choice stands for, in the order to try them.</summary>
    private static string[] Candidates(string choice) => choice.ToLowerInvariant() switch
    {
        "mkl" when OperatingSystem.IsWindows() => ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.dll"],
        "mkl" when OperatingSystem.IsMacOS() => ["libmkl_rt.2.dylib", "libmkl_rt.dylib"],
        "mkl" => ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so"],
        "openblas" when OperatingSystem.IsWindows() => ["libopenblas.dll", "openblas.dll"],
        "openblas" when OperatingSystem.IsMacOS() => ["libopenblas.0.dylib", "libopenblas.dylib"],
        "openblas" => ["libopenblas.so.0", "libopenblas.so"],
        _ => [File.Exists(choice) ? Path.GetFullPath(choice) : choice],
    };

    private static NativeFactorisations Load(string choice, string source)
    {
        string[] files = Candidates(choice);
        Exception? first = null;
        foreach (string file in files)
        {
            try
            {
                return NativeFactorisations.TryBind(NativeLibrary.Load(file), file)
                    ?? throw new InputException(
                        $"'{file}', which {source} asks for, is not a LAPACK library: "
                            + "it does not export dsyevd and dpotrf.");
            }
            catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
            {
                first ??= error;
            }
        }

        // The runtime puts its general advice first and the system's own reason last.
        string reason = first!.Message.Trim().Split('\n')[^1].Trim().TrimEnd('.');
        string tried = files.Length > 1 ? $" Tried {string.Join(", ", files)}." : "";
        throw new InputException(
            $"Cannot load '{choice}', which {source} asks for: {reason}.{tried} The choices are managed, mkl, "
                + "openblas or the path of a LAPACK library.",
            first);
    }
}
