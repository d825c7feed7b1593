using System.Text.Json;
using System.Text.Json.Serialization;

namespace FastRecon.Monitoring;

/// <summary>
/// A model as it is stored. Scoring uses nothing else, so a loaded model gives the same bits as the fitted one.
/// </summary>
internal sealed record ModelFile
{
    public const int CurrentVersion = 2;

    /// <summary>Version 2 adds the <see cref="Units"/>, so a model without them stays at version 1.</summary>
    [JsonRequired]
    public int FormatVersion { get; set; } = 1;

    public PcaMethod Method { get; set; }

    public double Alpha { get; set; } = 0.01;

    public required int Components { get; init; }

    public required double Limit { get; init; }

    public int TrainingRows { get; set; }

    public bool Converged { get; set; } = true;

    public int Lags { get; set; }

    public double? IntervalSeconds { get; set; }

    public DerivedTag[] Derived { get; set; } = [];

    public SetAsideTag[] SetAside { get; set; } = [];

    public string[] Notes { get; set; } = [];

    /// <summary>The columns of a row of data. Without it, they are the <see cref="Tags"/>.</summary>
    public string[]? Inputs { get; set; }

    /// <summary>The variables: the tags in use, the derived ones, then the lagged ones.</summary>
    public required string[] Tags { get; init; }

    public required double[] Center { get; init; }

    public required double[][] Covariance { get; init; }

    /// <inheritdoc cref="SiteFile.Trusted"/>
    public string[]? Trusted { get; set; }

    public SetAsideTag[]? Unwatched { get; set; }

    public Tracking.Timing? Timing { get; set; }

    public UnitFile[]? Units { get; set; }

    public static int VersionOf(JsonElement root)
    {
        JsonElement version = default;
        Check(
            root.ValueKind == JsonValueKind.Object && root.TryGetProperty("formatVersion", out version),
            "it has no formatVersion");
        return version.ValueKind == JsonValueKind.Number && version.TryGetInt32(out int number)
            && number is >= 1 and <= CurrentVersion
            ? number
            : throw new InputException(
                $"The model has formatVersion {version}, and this FastRecon reads up to {CurrentVersion}. "
                    + "A newer FastRecon may read it.");
    }

    public static ModelFile From(JsonElement root)
    {
        Require.That(
            !SiteFile.Holds(root),
            "The model is of a whole site, with no matrix over all its tags. Load it as a SiteModel, "
                + "or fit with --method robust.");
        string? absent = Array.Find(
            ["tags", "center", "covariance", "components", "limit"], name => !root.TryGetProperty(name, out _));
        Check(absent is null, $"it has no '{absent}'");
        return root.Deserialize(ModelJson.Default.ModelFile)!.Checked();
    }

    public static InputException Damaged(string cause) => new($"The model is damaged: {cause}.");

    public static void Check([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool holds, string cause)
    {
        if (!holds)
        {
            throw Damaged(cause);
        }
    }

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, ModelJson.Default.ModelFile);

    public FeatureMap ToFeatureMap()
    {
        string[] inputs = Inputs ?? Tags;
        Dictionary<string, Feature> known = [];
        foreach (DerivedTag derived in Derived)
        {
            known[derived.Name] = Feature.Of(inputs, derived);
        }

        foreach (Feature feature in from lag in Enumerable.Range(0, Lags + 1)
                                    from tag in inputs.Index()
                                    select Feature.Of(inputs, tag.Index, lag))
        {
            known.TryAdd(feature.Name, feature);
        }

        string? unknown = Array.Find(Tags, name => !known.ContainsKey(name));
        Check(unknown is null, $"'{unknown}' is in 'tags' but is no input, lag or derived tag");
        return new(
            inputs.Length,
            [.. Tags.Select(name => known[name])],
            IntervalSeconds is double seconds ? TimeSpan.FromSeconds(seconds) : null);
    }

    public static bool HasNoNull<T>(T[] items) where T : class => !items.Any(item => item is null);

    public static bool AreNames(string[] names) => HasNoNull(names) && names.Distinct().Count() == names.Length;

    public ModelFile Checked()
    {
        int n = Tags.Length;
        Check(
            n >= 2 && AreNames(Tags) && AreNames(Inputs ?? []),
            "'tags' and 'inputs' must each hold at least 2 names, all different");
        Check(Center.Length == n && Center.All(double.IsFinite), $"'center' must hold {n} numbers, one for each tag");
        Check(
            Covariance.Length == n && Covariance.All(row => row?.Length == n && row.All(double.IsFinite)),
            $"'covariance' must hold {n} rows of {n} numbers");
        Check(
            Enumerable.Range(0, n).All(i => Enumerable.Range(0, i).All(j => IsSymmetricAt(i, j))),
            "'covariance' is not symmetric");
        Check(Components >= 1 && Components < n, $"'components' must be from 1 to {n - 1}");
        Check(Limit > 0 && double.IsFinite(Limit), "'limit' must be positive");
        Check(Alpha is >= 1e-12 and <= 0.5, "'alpha' must be from 1e-12 to 0.5");
        Check(
            Lags >= 0 && Lags < n && IntervalSeconds is null or (>= 1e-7 and < 1e10),
            "'lags' or 'intervalSeconds' is out of range");
        Check(HasNoNull(Derived) && HasNoNull(SetAside) && HasNoNull(Notes), "a list holds null");
        return this;
    }

    private bool IsSymmetricAt(int i, int j) =>
        Math.Abs(Covariance[i][j] - Covariance[j][i]) <= 1e-9 * Math.Sqrt(Math.Abs(Covariance[i][i]))
            * Math.Sqrt(Math.Abs(Covariance[j][j]));
}
