namespace FastRecon.IO.Cells;

/// <summary>Finds the tables in a folder.</summary>
internal static class Folders
{
    private static readonly string[] Extensions =
        [".csv", ".tsv", ".txt", ".dat", ".log", ".lvm", ".gz", ".parquet", ".pq", ".xlsx", ".xls"];

    /// <summary>The path itself, or every table at any depth in the folder that it names.</summary>
    public static string[] Expand(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        string[] tables = [.. Tables(path)];
        Require.That(
            tables.Length > 0, $"{path}: the folder holds no file that ends in {string.Join(", ", Extensions)}.");
        return tables;
    }

    /// <summary>A link to a folder is not followed, since it may lead in a circle.</summary>
    private static IEnumerable<string> Tables(string folder) => Directory.GetFileSystemEntries(folder)
        .Where(path => !IsHousekeeping(Path.GetFileName(path))).Order(StringComparer.Ordinal)
        .SelectMany(path => Directory.Exists(path) ? new DirectoryInfo(path).LinkTarget is null ? Tables(path) : []
            : Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase) ? [path] : []);

    /// <summary>Hidden files, Spark's markers, Excel's locks and notes for people.</summary>
    private static bool IsHousekeeping(string name) => name is ['.', ..] or ['~', '$', ..]
        || (name is ['_', ..] && !name.Contains('='))
        || name.StartsWith("readme", StringComparison.OrdinalIgnoreCase);
}
