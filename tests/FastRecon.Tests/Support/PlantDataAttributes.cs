namespace FastRecon.Tests.Support;

/// <summary>Skips visibly without the public plant data. In CI it runs anyway, and so fails.</summary>
public sealed class PlantDataFactAttribute : FactAttribute
{
    public PlantDataFactAttribute() => Skip = Reason;

    internal static string? Reason =>
        Repository.IsCi || Directory.Exists(Repository.PlantData(""))
            ? null
            : "Needs the public plant data in ../shared/data or FASTRECON_DATA.";
}

/// <inheritdoc cref="PlantDataFactAttribute"/>
public sealed class PlantDataTheoryAttribute : TheoryAttribute
{
    public PlantDataTheoryAttribute() => Skip = PlantDataFactAttribute.Reason;
}
