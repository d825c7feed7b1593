using System.Text.Json.Nodes;
using FastRecon.Reconciliation;
using FastRecon.Statistics;

namespace FastRecon.Native;

internal sealed class PlantHandle(Plant plant, ReconcileOptions options)
    : EngineHandle(
        [.. plant.Variables.Select(variable => variable.Name)], [.. plant.Variables.Select(Meter)], plant.Warnings)
{
    private readonly Reconciler? _steady = plant.MaxLag == 0 ? new(plant, options) : null;
    private readonly DynamicReconciler? _dynamic = plant.MaxLag > 0 ? new(plant, options) : null;

    protected override (int Before, int After) Context => (_dynamic?.ContextRows ?? 0, _dynamic?.ContextRows ?? 0);

    protected override string AdviceOnAbsence => " A variable without a meter has no sigma.";

    public static ReconcileOptions Read(CPlantOptions options)
    {
        ReconcileOptions usual = new();
        return new()
        {
            Method = (ReconcileMethod)options.Method,
            MaxSuspects = options.MaxSuspects.Or(usual.MaxSuspects),
            Window = int.CreateSaturating(options.Window).Or(usual.Window),
            FalseAlarmRate = options.FalseAlarmRate.Or(usual.FalseAlarmRate),
            OutlierShare = options.OutlierShare.Or(usual.OutlierShare),
            WidthRatio = options.WidthRatio.Or(usual.WidthRatio),
            AssayWidthRatio = options.AssayWidthRatio == 0 ? null : options.AssayWidthRatio,
            CauchyWidth = options.CauchyWidth.Or(usual.CauchyWidth),
        };
    }

    public override StreamHandle Open(CSeriesOptions series)
    {
        SeriesOptions chosen = new()
        {
            EachRow = series.EachRow != 0,
            Statistics = series.Statistics != 0,
            Weights = series.Weights != 0,
            FlowsPer = Arguments.Duration(series.FlowsPer),
        };
        return new(new ReconcileStream(plant, options, chosen), this, plant.Warnings);
    }

    public override JsonObject Analyse(ReadOnlySpan<double> readings) =>
        readings.IsEmpty || readings.Length == Names.Count
            ? Accounts.Of(new PlantAnalysis(plant, readings, options))
            : throw new CallException(
                $"'readings' has {readings.Length} values, and the plant has {Names.Count} variables.");

    protected override void Judge(Rows rows, ResultBuffers buffers)
    {
        ReadOnlySpan<double> own = rows.Values.Slice(rows.First * rows.Columns, rows.Count * rows.Columns);
        _steady?.Reconcile(own, Findings, buffers.Estimates, rows.Run);
        if (_dynamic is not null)
        {
            DateTime[] times = Rows.ToTimes(rows.Nanoseconds);
            SeriesPart part = new(rows.First, rows.Count, rows.Interval ?? Timeline.TypicalStep(times))
            {
                Position = rows.Position,
            };
            _dynamic.Reconcile(rows.Values, part, Findings, buffers.Estimates, times, rows.Run, seam: []);
        }

        buffers.Write(Findings);
    }

    private static string? Meter(PlantVariable variable) =>
        variable.Sigma is null ? null : variable.Tag ?? variable.Name;
}
