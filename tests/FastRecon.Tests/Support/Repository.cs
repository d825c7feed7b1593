namespace FastRecon.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static bool IsCi { get; } = Environment.GetEnvironmentVariable("CI") == "true";

    public static string PathTo(string relative) => Path.GetFullPath(Path.Combine(Root, relative));

    /// <summary>A file or folder of the published cases.</summary>
    public static string Case(string relative) => PathTo($"tests/FastRecon.Tests/Cases/{relative}");

    /// <summary>A file of the public plant data, which belong to others and live outside the repository.</summary>
    public static string PlantData(string relative) =>
        Path.Combine(Environment.GetEnvironmentVariable("FASTRECON_DATA") ?? PathTo("../shared/data"), relative);

    private static string FindRoot()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "FastRecon.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run from inside the repository.");
        }

        return folder.FullName;
    }
}
