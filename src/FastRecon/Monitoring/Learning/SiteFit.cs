using FastRecon.Kernels;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// Takes a history to a site's model: surveys the tags, groups them into units, and learns each unit.
/// </summary>
internal sealed class SiteFit(Chronicle history, SiteOptions options, RunOptions run)
{
    // Each fold of the rehearsal needs a few rows of its own.
    private const int LeastRows = 24;
    private readonly Survey[] _surveys = new Survey[history.Tags.Length];

    public SiteModel Build()
    {
        int[] all = [.. Enumerable.Range(0, history.Tags.Length)];
        HashSet<int> inputs = [.. options.Inputs.Select(new NameIndex(history.Tags).Find)];
        Feature[] derived = [.. options.Pca.Derived.Select(definition => Feature.Of(history.Tags, definition))];
        history.ForEachColumn(all, run.Stage(0, 0.05), (tag, readings) =>
            _surveys[tag] = TagSurvey.Of(history.Tags[tag], readings, inputs.Contains(tag)));
        int[] watched = [.. all.Where(tag => _surveys[tag].Habits is not null)];

        bool isSmall = options.Units.Count == 0 && watched.Length <= Grouping.SmallPlant;
        PcaModel? whole = isSmall || options.WantsOneUnit ? FitWhole() : null;
        CheckEnough(watched, isSmall: whole is not null);
        List<UnitPlan> plans = new Grouping(history, watched, inputs, options, run.Stage(0.15, 0.25)).Plan();
        SiteFile file = new()
        {
            TrainingRows = whole?.TrainingRows ?? history.Count,
            Lags = options.Pca.Lags,
            Notes = [.. whole?.Notes ?? []],
            Inputs = history.Tags,
            Trusted = [.. inputs.Order().Select(tag => history.Tags[tag])],
            Unwatched =
                [.. all.Except(watched).Select(tag => new SetAsideTag(history.Tags[tag], _surveys[tag].Problem!))],
            Timing = history.Timing,
            Units = Learn(plans, derived, plans.Count == 1 ? whole : null),
        };
        run.Progress?.Report(1);
        return new(file, whole is null ? null : new(file.Into(whole.File), run), run);
    }

    private PcaModel FitWhole() =>
        RobustPca.Fit(history.Series.Values, history.Tags, options.Pca, history.Times, run.Stage(0.05, 0.15));

    private void CheckEnough(int[] watched, bool isSmall)
    {
        Require.That(
            isSmall || history.Count >= LeastRows,
            $"Too few rows: a site needs at least {LeastRows} usable rows, and there are {history.Count}.");
        string reasons =
            string.Concat(history.Tags.Zip(_surveys).Take(5).Select(tag => $" '{tag.First}': {tag.Second.Problem}."));
        Require.That(watched.Length > 0, $"No tag can be watched.{reasons}");
    }

    private UnitFile[] Learn(List<UnitPlan> plans, Feature[] derived, PcaModel? whole)
    {
        UnitFile[] units = new UnitFile[plans.Count];
        RunOptions stage = run.Stage(0.25, 1), inner = plans.Count == 1 ? stage : run.Quiet with { Threads = 1 };
        int[] largestFirst =
            [.. Enumerable.Range(0, plans.Count).OrderByDescending(number => plans[number].Tags.Length)];
        Workers.For(plans.Count, plans.Count == 1 ? run.Quiet : stage, chunk =>
        {
            UnitPlan plan = plans[largestFirst[chunk]];
            Feature[] own =
                [.. derived.Where(feature => !plan.IsLoose && Owner(feature) is int tag && plan.Tags.Contains(tag))];
            units[largestFirst[chunk]] = new UnitFit(history, _surveys, plan, own, options.Pca, inner).Learn(whole);
        });
        return units;
    }

    /// <summary>A derived variable joins the unit of the first watched tag in its formula.</summary>
    private int? Owner(Feature derived) =>
        derived.Sources.Select(source => (int?)source.Tag)
            .FirstOrDefault(tag => _surveys[tag!.Value].Habits is not null);
}
