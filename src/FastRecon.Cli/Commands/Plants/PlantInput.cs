using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Commands.Plants;

/// <summary>Finds a plant's meters among the data's columns.</summary>
internal sealed class PlantInput
{
    private readonly int[] _columns;

    /// <exception cref="InputException">A measured variable's tag is not in the data.</exception>
    public PlantInput(Invocation call, string path, Plant plant, TableReader reader)
    {
        NameIndex tags = new(reader.Schema.Tags);
        int[] found = [.. plant.Variables.Select(variable => tags.Find(variable.Tag ?? variable.Name))];
        _columns = [.. found.Select((column, j) => plant.Variables[j].Sigma is null ? -1 : column)];
        PlantVariable[] absent =
            [.. plant.Variables.Where((variable, j) => variable.Sigma is not null && found[j] < 0)];
        if (absent is [PlantVariable first, ..])
        {
            string tag = first.Tag ?? first.Name;
            string hint =
                new NameIndex(reader.Schema.Tags.Where((_, column) => !_columns.Contains(column))).Suggestion(tag);
            string others = absent.Length > 1
                ? $" Also absent: {Wording.List(absent.Skip(1).Select(variable => variable.Tag ?? variable.Name))}."
                : "";
            throw new InputException(
                $"{path}: {plant.Places[first.Name]}The tag '{tag}' is not a column of readings in "
                    + $"{reader.Name}.{hint}{others}"
                    + " To do without a meter, remove its sigma from the plant file.");
        }

        string[] ignored = [.. plant.Variables
            .Where((variable, j) => variable.Sigma is null && found[j] >= 0)
            .Select(variable => variable.Name)];
        if (ignored.Length > 0)
        {
            call.Warn(
                $"{reader.Name} has readings of {Wording.List(ignored)}, but {path} gives no sigma for them, "
                    + "so they are not used.");
        }
    }

    public static Plant Load(Invocation call, string path)
    {
        Plant plant = call.Load(path, PlantFile.Load);
        foreach (string warning in plant.Warnings.Take(20))
        {
            call.Warn($"{path}: {warning}");
        }

        return plant;
    }

    public static string[] MeterTags(Plant plant) =>
        [.. plant.Variables.Where(variable => variable.Sigma is not null).Select(meter => meter.Tag ?? meter.Name)];

    /// <summary>Writes the block's rows as snapshots of the plant.</summary>
    public void Gather(TableBlock block, Span<double> snapshots) => Results.TagMap.Gather(block, _columns, snapshots);
}
