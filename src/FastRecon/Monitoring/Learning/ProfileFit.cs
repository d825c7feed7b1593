using FastRecon.Kernels;
using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// Learns how one unit behaves through time. The history has faults of its own, so it is first learned without those
/// that the robust fit names, then tracked as the future will be, and learned again without what that blames.
/// </summary>
/// <param name="habits">Each variable's habits as far as it tells them alone.</param>
/// <param name="features">How each comes from the site's tags.</param>
/// <param name="rows">The variables in engineering units, row-major.</param>
/// <param name="strides">How each row follows the one before it.</param>
/// <param name="isLoose">Whether the variables are taken as unrelated.</param>
/// <param name="run">Kernels and cancellation.</param>
internal sealed class ProfileFit(
    Habits[] habits, Feature[] features, double[] rows, Stride[] strides, bool isLoose, RunOptions run)
{
    // A tag that is blamed in so many spells, and one more for so many rows, does it by habit.
    private const int MostSpells = 3, RowsForEachSpell = 2000;

    // A reading so many spreads out is no way of running. An input gets this variance, since a switch has no noise.
    private const double Wild = 100, InputNoise = 0.001;
    private readonly FeatureMap _identity =
        new(habits.Length, [.. habits.Select((tag, j) => new Feature(tag.Name, [new(j, 0)]))], null);

    /// <param name="suspects">The cells that the robust fit blames.</param>
    /// <param name="mostRegimes">The most ways of running to look for.</param>
    /// <param name="alpha">The false alarm rate.</param>
    public UnitProfile Fit(IEnumerable<Spell> suspects, int mostRegimes, double alpha)
    {
        UnitProfile first = Learn(suspects, mostRegimes, Calibration.UsualAlpha);

        // Leaving more faults out brings no new way of running to light.
        return Learn(Blamed(first), first.Regimes.Length > 1 ? mostRegimes : 1, alpha);
    }

    private UnitProfile Learn(IEnumerable<Spell> faults, int mostRegimes, double alpha)
    {
        Matrix sound = Without(faults);
        Matrix standardised = Standardised(sound), stepped = Steps(standardised);
        Mixture levels = new(standardised, new(AreSteps: false, isLoose, RoundingVariances(1)), run);
        Mixture steps = new(stepped, new(AreSteps: true, isLoose, RoundingVariances(2)), run);
        levels.Fit(mostRegimes);
        steps.Fit(1);
        standardised.Release();
        stepped.Release();

        Rehearsal rehearsal = new(habits.Length, strides.Length);
        for (int fold = 0, first = 0; fold < Mixture.Folds; fold++)
        {
            int end = (int)((((long)(fold + 1) * strides.Length) + Mixture.Folds - 1) / Mixture.Folds);
            rehearsal.Run(AsUnit(Draft(fold)), sound, strides, first..end, run);
            first = end;
        }

        UnitProfile profile = new Calibration(rehearsal, sound, alpha).Apply(Draft(heldOut: -1));
        rehearsal.Release();
        sound.Release();
        return profile;

        UnitProfile Draft(int heldOut) =>
            new()
            {
                IsLoose = isLoose,
                Variables = habits,
                Regimes = levels.Regimes(heldOut),
                StepScatter = steps.Regimes(heldOut)[0].Scatter,
            };
    }

    private Unit AsUnit(UnitProfile profile) => new(profile, _identity, new HashSet<int>(), run);

    private double[] RoundingVariances(int readingsEach) =>
        [.. habits.Select(tag => readingsEach * (tag.IsInput ? InputNoise : tag.Resolution * tag.Resolution / 12))];

    /// <summary>The lasting faults that a tracker finds in the history.</summary>
    private List<Spell> Blamed(UnitProfile profile)
    {
        UnitTracker tracker = new(AsUnit(profile), 0);
        Series untimed = new(rows, default);
        tracker.Judge(new Slab(untimed, context: 0, strides, clock: default, firstRow: 0), run);
        return [.. tracker.Log.Ended.Select(ended => ended.Event).Concat(tracker.Unfinished(strides.Length - 1))
            .Where(found => found.Suspect >= 0)
            .Select(found => new Spell(found.Suspect, (int)found.FirstRow, (int)found.LastRow + 1, found.PeakScore))];
    }

    /// <summary>
    /// The readings with gaps for each tag's worst few faults. What a tag does often, it will do again.
    /// </summary>
    private Matrix Without(IEnumerable<Spell> faults)
    {
        Matrix sound = new(strides.Length, habits.Length);
        for (int row = 0; row < sound.Rows; row++)
        {
            rows.AsSpan(row * habits.Length, habits.Length).CopyTo(sound[row]);
        }

        int most = MostSpells + (strides.Length / RowsForEachSpell);
        foreach (IGrouping<int, Spell> spells in faults.GroupBy(spell => spell.Variable))
        {
            foreach (Spell spell in
                spells.OrderByDescending(spell => (spell.End - spell.First) * Math.Sqrt(spell.Score)).Take(most))
            {
                Blank(sound, spell);
            }
        }

        return sound;
    }

    /// <summary>A fault is also in the variables that are derived or lagged from its tag. A rest is no fault.</summary>
    private void Blank(Matrix sound, Spell spell)
    {
        int tag = features[spell.Variable].Reading;
        IEnumerable<(int Variable, int Lag)> copies = features.SelectMany((feature, j) =>
            feature.Sources.Where(source => source.Tag == tag).Select(source => (j, source.Lag)));
        foreach ((int j, int lag) in copies)
        {
            for (int row = spell.First + lag; row < Math.Min(sound.Rows, spell.End + lag); row++)
            {
                sound[row, j] = sound[row, j] == habits[j].Rest ? sound[row, j] : double.NaN;
            }
        }
    }

    private Matrix Standardised(Matrix sound) => Matrix.From(sound.Rows, habits.Length, (i, j) =>
        (sound[i, j] - habits[j].Center) / habits[j].Spread is var level && Math.Abs(level) < Wild
            ? level
            : double.NaN);

    private Matrix Steps(Matrix levels) =>
        Matrix.From(levels.Rows, habits.Length, (i, j) =>
            i == 0 || strides[i].IsBreak ? double.NaN : levels[i, j] - levels[i - 1, j]);
}

/// <summary>Consecutive rows in which one variable is blamed, and the peak of their scores.</summary>
internal readonly record struct Spell(int Variable, int First, int End, double Score);
