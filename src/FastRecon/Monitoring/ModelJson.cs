using System.Text.Json;
using System.Text.Json.Serialization;

namespace FastRecon.Monitoring;

internal sealed class MethodName()
    : JsonStringEnumConverter<PcaMethod>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false);

/// <summary>The JSON of model files.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    NewLine = "\n",
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    Converters = [typeof(MethodName)])]
[JsonSerializable(typeof(ModelFile))]
[JsonSerializable(typeof(SiteFile))]
internal sealed partial class ModelJson : JsonSerializerContext
{
    /// <summary>Checks the format version, and puts what the parser finds wrong in words for a person.</summary>
    public static T Read<T>(Stream stream, Func<JsonElement, T> convert)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(stream);
            Monitoring.ModelFile.VersionOf(document.RootElement);
            return convert(document.RootElement);
        }
        catch (JsonException error)
        {
            string cause = error.Path is null
                ? $"it is not valid JSON at line {error.LineNumber + 1}"
                : $"the value of '{error.Path.TrimStart('$', '.')}' has the wrong form";
            string hint = error is { Path: null, LineNumber: 0, BytePositionInLine: < 4 }
                ? " Is it a model from 'fit' at all?"
                : "";
            throw new InputException($"The model is damaged: {cause}.{hint}", error);
        }
    }
}
