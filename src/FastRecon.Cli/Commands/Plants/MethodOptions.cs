using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Commands.Plants;

/// <summary>The flags that choose and tune the method of reconciliation.</summary>
internal sealed class MethodOptions
{
    private static readonly ReconcileOptions Usual = new();

    private readonly Option<ReconcileMethod?> _method = Flags.Choice(
        "--method",
        "How to find gross errors. Default: robust.",
        [.. Enum.GetValues<ReconcileMethod>().Select(method => (Name(method), method))]);

    private readonly Option<double?> _alpha =
        Flags.Number("--alpha", "RATE", "The share of sound rows that may alarm. Default: 0.05.", 1e-12, 0.5);
    private readonly Option<double?> _share =
        Flags.Number("--outlier-share", "SHARE", "The share of readings with a gross error. Default: 0.05.", 1e-9, 0.5);
    private readonly Option<double?> _ratio =
        Flags.Number("--width-ratio", "K", "The usual size of a gross error, in sigmas. Default: 15.", 1.01, 1e6);
    private readonly Option<double?> _assayRatio =
        Flags.Number("--assay-width-ratio", "K", "The same for assays. Default: that of --width-ratio.", 1.01, 1e6);

    private readonly Option<double?> _cauchy =
        Flags.Number(
            "--cauchy-width", "C", "The adjustment, in sigmas, that halves a weight. Default: 2.38.", 0.01, 1e6);
    private readonly Option<int?> _most = Flags.Whole(
        "--max-suspects", "The largest set that the exhaustive method tries. Default: 3.", least: 1, most: 100);
    private readonly Option<int?> _window =
        Flags.Whole(
            "--window",
            "For equations with lags: the rows on each side that a row sees. Default: 32.",
            least: 1,
            most: 10_000);

    public static string Name(ReconcileMethod method) => method.ToString().ToLowerInvariant();

    public void AddTo(Command command) =>
        Array.ForEach<Option>([_method, _alpha, _share, _ratio, _assayRatio, _cauchy, _most, _window], command.Add);

    public ReconcileOptions Read(Invocation call, Plant plant)
    {
        ReconcileMethod method = call.Get(_method) ?? Usual.Method;
        call.RefuseUnless(
            method is ReconcileMethod.Robust or ReconcileMethod.Contaminated,
            "with --method robust or contaminated",
            _share,
            _ratio,
            _assayRatio);
        call.RefuseUnless(method is ReconcileMethod.Cauchy, "with --method cauchy", _cauchy);
        call.RefuseUnless(method is ReconcileMethod.Exhaustive, "with --method exhaustive", _most);
        call.RefuseUnless(plant.MaxLag > 0, "when the plant's equations have lags", _window);
        if (plant.MaxLag > 0 && method is not (ReconcileMethod.Robust or ReconcileMethod.Wls))
        {
            call.Warn(
                "With lags in the equations, faults are found over time by one detector, "
                    + $"so --method {Name(method)} acts as robust.");
        }

        return new()
        {
            Method = method,
            FalseAlarmRate = call.Get(_alpha) ?? Usual.FalseAlarmRate,
            OutlierShare = call.Get(_share) ?? Usual.OutlierShare,
            WidthRatio = call.Get(_ratio) ?? Usual.WidthRatio,
            AssayWidthRatio = call.Get(_assayRatio),
            CauchyWidth = call.Get(_cauchy) ?? Usual.CauchyWidth,
            MaxSuspects = call.Get(_most) ?? Usual.MaxSuspects,
            Window = call.Get(_window) ?? Usual.Window,
        };
    }
}
