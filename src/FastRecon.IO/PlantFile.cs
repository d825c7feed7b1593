using FastRecon.IO.Cells;
using FastRecon.IO.Plants;
using FastRecon.Reconciliation;

namespace FastRecon.IO;

/// <summary>
/// Reads plant files, which are YAML. A mistake is an <see cref="InputException"/> that gives its line.
/// </summary>
public static class PlantFile
{
    /// <summary>Reads a file. Errors start with its path.</summary>
    public static Plant Load(string path)
    {
        using Stream stream = InputFile.OpenPath(path);
        try
        {
            return Load(stream);
        }
        catch (InputException error)
        {
            throw new InputException($"{path}: {error.Message}", error);
        }
    }

    /// <summary>Reads UTF-8, UTF-16 or Windows-1252 text.</summary>
    public static Plant Load(Stream yaml) => Parse(PlantText.Decode(yaml));

    /// <summary>Reads the text of a plant file.</summary>
    public static Plant Parse(string yaml) => new PlantReader().Read(PlantText.Parse(yaml));
}
