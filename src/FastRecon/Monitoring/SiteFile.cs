using System.Text.Json;
using FastRecon.Monitoring.Tracking;
using static FastRecon.Monitoring.ModelFile;

namespace FastRecon.Monitoring;

/// <summary>One unit as it is stored.</summary>
internal sealed record UnitFile
{
    public required string Name { get; init; }

    /// <summary>The variables that belong to another unit.</summary>
    public string[] Borrowed { get; set; } = [];

    public DerivedTag[] Derived { get; set; } = [];

    /// <summary>The robust model of its rows, unless that is the one at the top of the file.</summary>
    public ModelFile? Model { get; init; }

    public required UnitProfile Profile { get; init; }
}

/// <summary>A site as it is stored. A small plant has the same keys inside its <see cref="ModelFile"/>.</summary>
internal sealed record SiteFile
{
    public int FormatVersion { get; set; } = CurrentVersion;

    public int TrainingRows { get; set; }

    public int Lags { get; set; }

    public string[] Notes { get; set; } = [];

    /// <summary>The columns of a row of data.</summary>
    public required string[] Inputs { get; init; }

    /// <summary>The tags that the user called inputs.</summary>
    public string[] Trusted { get; set; } = [];

    public SetAsideTag[] Unwatched { get; set; } = [];

    public Timing? Timing { get; set; }

    public required UnitFile[] Units { get; init; }

    private Dictionary<string, int> Columns => field ??= Inputs.Index().ToDictionary(tag => tag.Item, tag => tag.Index);

    /// <summary>Whether a file is a site's, with no model of whole rows.</summary>
    public static bool Holds(JsonElement root) =>
        root.TryGetProperty("units", out _) && !root.TryGetProperty("tags", out _) && VersionOf(root) > 1;

    public static SiteFile Of(ModelFile whole) => new()
    {
        FormatVersion = whole.FormatVersion,
        TrainingRows = whole.TrainingRows,
        Lags = whole.Lags,
        Notes = whole.Notes,
        Inputs = whole.Inputs ?? whole.Tags,
        Trusted = whole.Trusted ?? [],
        Unwatched = whole.Unwatched ?? [],
        Timing = whole.Timing,
        Units = whole.FormatVersion > 1 ? whole.Units ?? [] : [],
    };

    public int ColumnOf(string tag) => Columns[tag];

    public ModelFile Into(ModelFile whole) =>
        whole with
        {
            FormatVersion = FormatVersion,
            Trusted = Trusted,
            Unwatched = Unwatched,
            Timing = Timing,
            Units = Units,
        };

    /// <summary>Without indentation, which would double its size.</summary>
    public void Write(Stream stream)
    {
        using Utf8JsonWriter writer = new(stream);
        JsonSerializer.Serialize(writer, this, ModelJson.Default.SiteFile);
    }

    public Unit ToUnit(UnitFile unit, RunOptions run)
    {
        FeatureMap map = new(Inputs.Length, [.. unit.Profile.Variables.Select(Resolve)], Timing?.Interval);
        return new(unit.Profile, map, unit.Borrowed.Select(tag => Columns.GetValueOrDefault(tag, -1)).ToHashSet(), run);

        Feature Resolve(Habits variable)
        {
            if (Columns.TryGetValue(variable.Name, out int column))
            {
                return Feature.Of(Inputs, column, lag: 0);
            }

            if (Array.Find(unit.Derived, derived => derived.Name == variable.Name) is DerivedTag definition)
            {
                return Feature.Of(Inputs, definition);
            }

            int bracket = variable.Name.LastIndexOf("[-", StringComparison.Ordinal);
            bool isKnown = bracket > 0 && Columns.TryGetValue(variable.Name[..bracket], out column);
            return Enumerable.Range(1, isKnown ? Lags : 0)
                .Select(lag => Feature.Of(Inputs, column, lag))
                .FirstOrDefault(feature => feature.Name == variable.Name)
                ?? throw Damaged($"'{variable.Name}' is in the unit '{unit.Name}' but is no input, lag or derived tag");
        }
    }

    public SiteFile Checked()
    {
        Check(AreNames(Inputs), "'inputs' must hold names, all different");
        Check(FormatVersion == 1 || Units.Length > 0, "it has no 'units'");
        Check(Lags is >= 0 and <= Formulas.FormulaParser.MaxLag, "'lags' is out of range");
        Check(Timing is null or { IsSound: true }, "'timing' is out of range");
        Check(HasNoNull(Units) && HasNoNull(Unwatched) && HasNoNull(Notes) && HasNoNull(Trusted), "a list holds null");
        foreach (UnitFile unit in Units)
        {
            Check(HasNoNull(unit.Borrowed) && HasNoNull(unit.Derived), "a list holds null");
            Check(unit.Profile.IsSound, $"the 'profile' of the unit '{unit.Name}' is incomplete or out of range");
            Check(
                unit.Model?.Checked() is not ModelFile model || (model.Inputs ?? model.Tags).All(Columns.ContainsKey),
                $"the 'model' of the unit '{unit.Name}' has a tag that is not in 'inputs'");
        }

        string[] owned = [.. Units.SelectMany(
            unit => unit.Profile.Variables.Select(tag => tag.Name).Where(Columns.ContainsKey).Except(unit.Borrowed))];
        Check(AreNames(owned), "a tag belongs to two units");
        return this;
    }
}
