using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// Learns one unit: the robust model of its rows, and then, without the faults that this names, its profile.
/// </summary>
/// <param name="history">The site's history.</param>
/// <param name="surveys">What each of the site's tags shows by itself.</param>
/// <param name="plan">The unit's tags.</param>
/// <param name="derived">Its derived variables.</param>
/// <param name="options">The robust fit.</param>
/// <param name="run">Threads, cancellation and progress.</param>
internal sealed class UnitFit(
    Chronicle history, Survey[] surveys, UnitPlan plan, Feature[] derived, PcaOptions options, RunOptions run)
{
    private const int MostRegimes = 4;
    private readonly int[] _tags = [.. plan.Tags, .. plan.Borrowed];

    /// <param name="whole">The model of the site's rows, if this unit is all of the site.</param>
    public UnitFile Learn(PcaModel? whole)
    {
        (Feature Feature, Survey Survey)[] variables =
            [.. Variables().Where(variable => variable.Survey.Habits is not null)];
        (PcaModel? model, List<Spell> suspects) = plan.IsLoose ? (null, []) : RobustFit(whole);
        double[] rows = history.Rows([.. variables.Select(variable => variable.Feature)]);
        foreach ((int j, Range frozen) in
            variables.SelectMany((variable, j) => variable.Survey.Frozen.Select(frozen => (j, frozen))))
        {
            for (int row = frozen.Start.Value; row < frozen.End.Value; row++)
            {
                rows[(row * variables.Length) + j] = double.NaN;
            }
        }

        Habits[] habits = [.. variables.Select(variable => variable.Survey.Habits! with
        {
            IsInput = variable.Survey.Habits.IsInput || !plan.Tags.Contains(variable.Feature.Reading),
        })];
        Feature[] features = [.. variables.Select(variable => variable.Feature)];
        ProfileFit fit = new(habits, features, rows, history.Strides, plan.IsLoose, run);
        int mostRegimes = options.Method == PcaMethod.Robust && !plan.IsLoose ? MostRegimes : 1;
        UnitProfile profile = fit.Fit(suspects, mostRegimes, options.FalseAlarmRate);
        return new()
        {
            Name = plan.Name,
            Borrowed = [.. plan.Borrowed.Select(tag => history.Tags[tag])],
            Derived = [.. features.Select(feature => feature.Definition).OfType<DerivedTag>()],
            Model = whole is null ? model?.File : null,
            Profile = plan.IsFragment ? WithGrossUpsetsOnly(profile) : profile,
        };
    }

    /// <summary>A few tags that move together wander together, and have no calmer ones to be averaged with.</summary>
    private static UnitProfile WithGrossUpsetsOnly(UnitProfile profile) =>
        profile with { UpsetDistance = Strain.Gross * profile.UpsetDistance };

    /// <summary>The readings come first, in the order of <see cref="_tags"/>.</summary>
    private IEnumerable<(Feature Feature, Survey Survey)> Variables()
    {
        foreach (int tag in _tags)
        {
            yield return (history.Reading(tag), surveys[tag]);
        }

        foreach (Feature feature in derived)
        {
            yield return (feature, TagSurvey.Of(feature.Name, history.Columns(feature)[0], isInput: true));
        }

        foreach ((int lag, int tag) in
            Enumerable.Range(1, plan.IsLoose ? 0 : options.Lags).SelectMany(lag => _tags.Select(tag => (lag, tag))))
        {
            Feature feature = Feature.Of(history.Tags, tag, lag);
            yield return (feature, new(surveys[tag].Habits! with { Name = feature.Name }, null, surveys[tag].Frozen));
        }
    }

    private (PcaModel? Model, List<Spell> Suspects) RobustFit(PcaModel? whole)
    {
        int[] columns = whole is not null
            ? [.. Enumerable.Range(0, history.Tags.Length)]
            : [.. _tags.Union(derived.SelectMany(feature => feature.Sources).Select(source => source.Tag))];
        double[] rows = history.Rows([.. columns.Select(history.Reading)]);
        DateTime[] times = history.ChosenTimes();
        PcaModel? model = whole ?? TryFit(rows, [.. columns.Select(tag => history.Tags[tag])], times);
        IEnumerable<Spell> spells = model is null ? [] : RobustSuspects.Of(model, rows, times, run.Quiet);
        return (model, [.. spells
            .Select(spell => spell with { Variable = Array.IndexOf(_tags, columns[spell.Variable]) })
            .Where(spell => spell.Variable >= 0)]);
    }

    /// <summary>A unit of switches and resting tags has too little that varies, and must not fail the site.</summary>
    private PcaModel? TryFit(double[] rows, string[] tags, DateTime[] times)
    {
        try
        {
            return RobustPca.Fit(
                rows,
                tags,
                options with { Derived = [.. derived.Select(feature => feature.Definition!)] },
                times,
                run.Quiet);
        }
        catch (InputException) when (options.Components is null)
        {
            return null;
        }
    }
}
