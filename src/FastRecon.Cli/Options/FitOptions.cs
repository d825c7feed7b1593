using System.CommandLine;
using FastRecon.Formulas;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Options;

/// <summary>
/// The options that shape a model, and the fit itself, shared by <c>fit</c> and by <c>monitor</c> without a model.
/// </summary>
internal sealed class FitOptions
{
    private static readonly (string Word, PcaMethod Value)[] Methods =
    [
        ("robust", PcaMethod.Robust),
        ("scale-m", PcaMethod.ScaleM),
        ("local", PcaMethod.Local),
        ("classical", PcaMethod.Classical),
    ];

    private readonly Option<PcaMethod?> _method = Flags.Choice("--method", "The estimator. Default: robust.", Methods);
    private readonly Option<int?> _components =
        Flags.Whole("--components", "The number of principal components. Default: the best for reconstruction.", 1);
    private readonly Option<double?> _beta =
        Flags.Number("--beta", "B", "How fast the local covariance forgets distant pairs of rows.", 0, 1000);
    private readonly Option<double?> _alpha =
        Flags.Number("--alpha", "RATE", "The share of sound rows that may alarm. Default: 0.01.", 1e-12, 0.5);
    private readonly Option<int?> _lags =
        Flags.Whole("--lags", "How many earlier rows of each tag join the model. Default: 0.", 0, FormulaParser.MaxLag);
    private readonly Option<string[]> _derive =
        Flags.Repeated("--derive", "NAME=FORMULA", "A computed variable that joins the model. May be repeated.");
    private readonly Option<int?> _maxRows =
        Flags.Whole("--max-rows", "The most rows to learn from; longer data are sampled. Default: 256 MB of them.", 10);

    private readonly Option<string[]> _inputs = Flags.Repeated(
        "--inputs", "A,B", "Set points, modes and weather: they explain other tags and are never blamed.");

    private readonly Option<string?> _units = Flags.Text(
        "--units", "FILE", "A table of tag,unit that overrides the units found in the history.");

    private Option[] All => [_method, _components, _beta, _alpha, _lags, _derive, _inputs, _units, _maxRows];

    public static string Describe(SiteModel model)
    {
        string units = Wording.Count(model.Units.Count, "unit");
        return model.Whole is PcaModel whole
            ? Describe(whole, model.SetAside.Count) + (model.Units.Count > 1 ? $", in {units}" : "")
            : $"{model.Tags.Count - model.SetAside.Count:N0} of {Wording.Count(model.Tags.Count, "tag")} in {units}, "
                + $"learned from {Wording.Count(model.TrainingRows, "row")}";
    }

    private static string Describe(PcaModel model, int setAside) =>
        $"{Array.Find(Methods, method => method.Value == model.Method).Word}, "
        + $"{model.Tags.Count - setAside} of {Wording.Count(model.Tags.Count, "tag")}, "
        + $"{Wording.Count(model.Components, "component")}, learned from {Wording.Count(model.TrainingRows, "row")}";

    /// <summary>Tells the user which tags the model does not watch, and why.</summary>
    public static void ReportSetAside(Summary summary, IEnumerable<SetAsideTag> setAside)
    {
        foreach (IGrouping<string, string> tags in setAside.GroupBy(tag => tag.Reason, tag => tag.Name))
        {
            summary.Note($"Set aside ({tags.Key.TrimEnd('.')}): {Wording.List(tags, most: 30)}.");
        }
    }

    public void AddTo(Command command) => Array.ForEach(All, command.Add);

    /// <summary>The first of these options that is on the command line, if any is.</summary>
    public string? FirstGiven(Invocation call) => Array.Find(All, call.Has)?.Name;

    public SiteOptions Read(Invocation call) => new()
    {
        Pca = new()
        {
            Method = call.Get(_method) ?? default,
            Components = call.Get(_components),
            Beta = call.Get(_beta),
            FalseAlarmRate = call.Get(_alpha) ?? new PcaOptions().FalseAlarmRate,
            Lags = call.Get(_lags) ?? 0,
            Derived = [.. (call.Get(_derive) ?? []).Select(ParseDerived)],
        },
        Units = call.Get(_units) is string path ? call.Load(path, UnitsFile.Read) : [],
        OneUnit = call.Has(_method),
    };

    public SiteModel Fit(Invocation call, TableReader reader, SiteOptions options)
    {
        IReadOnlyList<string> tags = reader.Schema.Tags;
        Require.That(tags.Count > 0, $"{reader.Name}: it has no column of readings.");
        options = options with { Inputs = [.. Inputs(call, tags)] };
        Invocation.About(reader.Name, () => options.Checked(tags));

        HistorySampler history =
            call.WithProgress("Reading", run => Sample(reader, options.Pca, call.Get(_maxRows), run));
        reader.Warnings.ToList().ForEach(call.Warn);
        SiteModel model = call.WithProgress("Fitting", run =>
            Invocation.About(reader.Name, () => SiteModel.Fit(history.Values, tags, options, history.Times, run)));
        if (history.Note is string sampling)
        {
            call.Summary.Note($"{sampling} (see --max-rows).");
        }

        if (model.Whole is { Converged: false })
        {
            call.Warn(
                "The fit did not converge, so the model may be poor. Try a calmer period (--from, "
                    + "--to) or fewer tags.");
        }

        model.Notes.ToList().ForEach(call.Summary.Note);
        return model;
    }

    private static HistorySampler Sample(TableReader reader, PcaOptions options, int? mostRows, RunOptions run)
    {
        HistorySampler history =
            new(reader.Schema.TagCount, mostRows, options.Lags + (options.Derived.Count > 0 ? 1 : 0));
        foreach (TableBlock block in reader.ReadBlocks(run))
        {
            history.Add(block.Values, block.Times);
        }

        return history;
    }

    /// <summary>A tag's own name may hold a comma.</summary>
    private IEnumerable<string> Inputs(Invocation call, IReadOnlyList<string> tags) => (call.Get(_inputs) ?? [])
        .SelectMany(list => tags.Contains(list)
            ? [list]
            : list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    private static DerivedTag ParseDerived(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } formula]
            ? new(name, formula)
            : throw new UsageException($"--derive must be NAME=FORMULA, such as \"ratio=flow / level\", not '{text}'.");
}
