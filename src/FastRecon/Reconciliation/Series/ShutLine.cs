namespace FastRecon.Reconciliation.Series;

/// <summary>A line that carries nothing shows no error of span, whatever its meter does at full flow.</summary>
internal static class ShutLine
{
    private const double ShutSigmas = 3;

    public static bool Reads(PlantVariable meter, double value) =>
        value == 0 || (meter.SigmaIsRelative && IsNearZero(meter, value));

    public static bool IsNearZero(PlantVariable meter, double value) =>
        Math.Abs(value) <= ShutSigmas * meter.SigmaAt(value);
}
