using FastRecon.Reconciliation;
using FastRecon.Statistics;

namespace FastRecon.Native;

internal sealed class PlantHandle(Plant plant, ReconcileOptions options)
    : Handle([.. plant.Variables.Select(variable => variable.Name)], [.. plant.Variables.Select(Meter)], plant.Warnings)
{
    private readonly Reconciler? _steady = plant.MaxLag == 0 ? new(plant, options) : null;
    private readonly DynamicReconciler? _dynamic = plant.MaxLag > 0 ? new(plant, options) : null;

    protected override (int Before, int After) Context => _dynamic is null ? (0, 0) : (_dynamic.ContextRows, _dynamic.ContextRows);

    public static ReconcileOptions Read(CPlantOptions options)
    {
        ReconcileOptions usual = new();
        return new()
        {
            Method = (ReconcileMethod)options.Method,
            MaxSuspects = options.MaxSuspects == 0 ? usual.MaxSuspects : options.MaxSuspects,
            Window = options.Window == 0 ? usual.Window : int.CreateSaturating(options.Window),
            FalseAlarmRate = options.FalseAlarmRate == 0 ? usual.FalseAlarmRate : options.FalseAlarmRate,
            OutlierShare = options.OutlierShare == 0 ? usual.OutlierShare : options.OutlierShare,
            WidthRatio = options.WidthRatio == 0 ? usual.WidthRatio : options.WidthRatio,
            CauchyWidth = options.CauchyWidth == 0 ? usual.CauchyWidth : options.CauchyWidth,
        };
    }

    protected override int[] Match(string[] offered)
    {
        NameIndex index = new(offered);
        string?[] meters = [.. plant.Variables.Select(Meter)];
        int[] positions = [.. meters.Select(tag => tag is null ? -1 : index.Find(tag))];
        string[] absent = [.. meters.Where((_, j) => positions[j] < 0).OfType<string>()];
        if (absent.Length > 0)
        {
            string hint = new NameIndex(offered.Where((_, column) => !positions.Contains(column))).Suggestion(absent[0]);
            throw new InputException($"The data have no readings of '{string.Join("', '", absent)}'.{hint} A variable without a meter has no sigma.");
        }

        return positions;
    }

    protected override void Judge(Rows rows, Findings findings, ResultBuffers buffers)
    {
        _steady?.Reconcile(rows.Values.Slice(rows.First * rows.Columns, rows.Count * rows.Columns), findings, buffers.Estimates, rows.Run);
        if (_dynamic is not null)
        {
            DateTime[] times = Rows.ToTimes(rows.Nanoseconds);
            SeriesPart part = new(rows.First, rows.Count, rows.Position, rows.Interval ?? Timeline.TypicalStep(times));
            _dynamic.Reconcile(rows.Values, part, findings, buffers.Estimates, times, rows.Run);
        }
    }

    private static string? Meter(PlantVariable variable) => variable.Sigma is null ? null : variable.Tag ?? variable.Name;
}
