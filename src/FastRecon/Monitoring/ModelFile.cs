using System.Text.Json;
using System.Text.Json.Serialization;

namespace FastRecon.Monitoring;

/// <summary>A model as it is stored. Scoring uses nothing else, so a loaded model gives the same bits as the fitted one.</summary>
internal sealed record ModelFile
{
    public const int CurrentVersion = 1;

    [JsonRequired]
    public int FormatVersion { get; set; } = CurrentVersion;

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

    public static ModelFile Read(Stream stream)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(stream);
            JsonElement root = document.RootElement, version = default;
            Check(root.ValueKind == JsonValueKind.Object && root.TryGetProperty("formatVersion", out version), "it has no formatVersion");
            Require.That(
                version.ValueKind == JsonValueKind.Number && version.TryGetInt32(out int number) && number is >= 1 and <= CurrentVersion,
                $"The model has formatVersion {version}, and this FastRecon reads up to {CurrentVersion}. A newer FastRecon may read it.");
            string? absent = Array.Find(["tags", "center", "covariance", "components", "limit"], name => !root.TryGetProperty(name, out _));
            Check(absent is null, $"it has no '{absent}'");
            return root.Deserialize(ModelJson.Default.ModelFile)!.Checked();
        }
        catch (JsonException error)
        {
            string cause = error.Path is null
                ? $"it is not valid JSON at line {error.LineNumber + 1}"
                : $"the value of '{error.Path.TrimStart('$', '.')}' has the wrong form";
            string hint = error is { Path: null, LineNumber: 0, BytePositionInLine: < 4 } ? " Is it a model from 'fit' at all?" : "";
            throw new InputException($"The model is damaged: {cause}.{hint}", error);
        }
    }

    public static void Check([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool holds, string cause) =>
        Require.That(holds, $"The model is damaged: {cause}.");

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, ModelJson.Default.ModelFile);

    public FeatureMap ToFeatureMap()
    {
        string[] inputs = Inputs ?? Tags;
        Dictionary<string, Feature> known = [];
        foreach (DerivedTag derived in Derived)
        {
            known[derived.Name] = Feature.Of(inputs, derived);
        }

        foreach (Feature feature in from lag in Enumerable.Range(0, Lags + 1) from tag in inputs.Index() select Feature.Of(inputs, tag.Index, lag))
        {
            known.TryAdd(feature.Name, feature);
        }

        string? unknown = Array.Find(Tags, name => !known.ContainsKey(name));
        Check(unknown is null, $"'{unknown}' is in 'tags' but is no input, lag or derived tag");
        return new(inputs.Length, [.. Tags.Select(name => known[name])], IntervalSeconds is double seconds ? TimeSpan.FromSeconds(seconds) : null);
    }

    private static bool AreNames(string[] names) => !names.Any(name => name is null) && names.Distinct().Count() == names.Length;

    private ModelFile Checked()
    {
        int n = Tags.Length;
        Check(n >= 2 && AreNames(Tags) && AreNames(Inputs ?? []), "'tags' and 'inputs' must each hold at least 2 names, all different");
        Check(Center.Length == n && Center.All(double.IsFinite), $"'center' must hold {n} numbers, one for each tag");
        Check(Covariance.Length == n && Covariance.All(row => row?.Length == n && row.All(double.IsFinite)), $"'covariance' must hold {n} rows of {n} numbers");
        Check(Enumerable.Range(0, n).All(i => Enumerable.Range(0, i).All(j => IsSymmetricAt(i, j))), "'covariance' is not symmetric");
        Check(Components >= 1 && Components < n, $"'components' must be from 1 to {n - 1}");
        Check(Limit > 0 && double.IsFinite(Limit), "'limit' must be positive");
        Check(Alpha is >= 1e-12 and <= 0.5, "'alpha' must be from 1e-12 to 0.5");
        Check(Lags >= 0 && Lags < n && IntervalSeconds is null or (>= 1e-7 and < 1e10), "'lags' or 'intervalSeconds' is out of range");
        Check(!Derived.Any(tag => tag is null) && !SetAside.Any(tag => tag is null) && !Notes.Any(note => note is null), "a list holds null");
        return this;
    }

    private bool IsSymmetricAt(int i, int j) =>
        Math.Abs(Covariance[i][j] - Covariance[j][i]) <= 1e-9 * Math.Sqrt(Math.Abs(Covariance[i][i])) * Math.Sqrt(Math.Abs(Covariance[j][j]));
}

internal sealed class MethodName() : JsonStringEnumConverter<PcaMethod>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    NewLine = "\n",
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    Converters = [typeof(MethodName)])]
[JsonSerializable(typeof(ModelFile))]
internal sealed partial class ModelJson : JsonSerializerContext;
