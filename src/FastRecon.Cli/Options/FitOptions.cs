using System.CommandLine;
using FastRecon.Formulas;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Options;

/// <summary>The options that shape a model, and the fit itself, shared by <c>fit</c> and by <c>monitor</c> without a model.</summary>
internal sealed class FitOptions
{
    private static readonly (string Word, PcaMethod Value)[] Methods =
        [("robust", PcaMethod.Robust), ("scale-m", PcaMethod.ScaleM), ("local", PcaMethod.Local), ("classical", PcaMethod.Classical)];

    private readonly Option<PcaMethod?> _method = Flags.Choice("--method", "The estimator. Default: robust.", Methods);
    private readonly Option<int?> _components = Flags.Whole("--components", "The number of principal components. Default: the best for reconstruction.", 1);
    private readonly Option<double?> _beta = Flags.Number("--beta", "B", "How fast the local covariance forgets distant pairs of rows.", 0, 1000);
    private readonly Option<double?> _alpha = Flags.Number("--alpha", "RATE", "The share of sound rows that may alarm. Default: 0.01.", 1e-12, 0.5);
    private readonly Option<int?> _lags = Flags.Whole("--lags", "How many earlier rows of each tag join the model. Default: 0.", 0, FormulaParser.MaxLag);
    private readonly Option<string[]> _derive = Flags.Repeated("--derive", "NAME=FORMULA", "A computed variable that joins the model. May be repeated.");
    private readonly Option<int?> _maxRows = Flags.Whole("--max-rows", "The most rows to learn from; longer data are sampled. Default: 256 MB of them.", 10);

    private Option[] All => [_method, _components, _beta, _alpha, _lags, _derive, _maxRows];

    public static string Describe(PcaModel model) =>
        $"{Array.Find(Methods, method => method.Value == model.Method).Word}, "
        + $"{model.Tags.Count - model.SetAside.Count} of {Wording.Count(model.Tags.Count, "tag")}, "
        + $"{Wording.Count(model.Components, "component")}, learned from {Wording.Count(model.TrainingRows, "row")}";

    /// <summary>Tells the user which tags the model does not watch, and why.</summary>
    public static void ReportSetAside(Summary summary, PcaModel model)
    {
        foreach (IGrouping<string, string> tags in model.SetAside.GroupBy(tag => tag.Reason, tag => tag.Name))
        {
            summary.Note($"Set aside ({tags.Key.TrimEnd('.')}): {Wording.List(tags, most: 30)}.");
        }
    }

    public void AddTo(Command command) => Array.ForEach(All, command.Add);

    /// <summary>The first of these options that is on the command line, if any is.</summary>
    public string? FirstGiven(Invocation call) => Array.Find(All, call.Has)?.Name;

    public PcaOptions Read(Invocation call) => new()
    {
        Method = call.Get(_method) ?? default,
        Components = call.Get(_components),
        Beta = call.Get(_beta),
        FalseAlarmRate = call.Get(_alpha) ?? new PcaOptions().FalseAlarmRate,
        Lags = call.Get(_lags) ?? 0,
        Derived = [.. (call.Get(_derive) ?? []).Select(ParseDerived)],
    };

    public PcaModel Fit(Invocation call, TableReader reader, PcaOptions options)
    {
        int breakRows = options.Lags + (options.Derived.Count > 0 ? 1 : 0);
        History history = call.WithProgress("Reading", run => History.Read(reader, call.Get(_maxRows), breakRows, run));
        reader.Warnings.ToList().ForEach(call.Warn);
        PcaModel model = call.WithProgress(
            "Fitting", run => Invocation.About(reader.Name, () => RobustPca.Fit(history.Values, reader.Schema.Tags, options, history.Times, run)));
        if (history.Sampling is string sampling)
        {
            call.Summary.Note(sampling);
        }

        if (!model.Converged)
        {
            call.Warn("The fit did not converge, so the model may be poor. Try a calmer period (--from, --to) or fewer tags.");
        }

        model.Notes.ToList().ForEach(call.Summary.Note);
        return model;
    }

    private static DerivedTag ParseDerived(string text) => text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } formula]
        ? new(name, formula)
        : throw new UsageException($"--derive must be NAME=FORMULA, such as \"ratio=flow / level\", not '{text}'.");
}
