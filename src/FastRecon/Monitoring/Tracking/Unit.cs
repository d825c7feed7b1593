using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>What tracking needs of one unit, worked out once. Any number of trackers may share it.</summary>
internal sealed class Unit
{
    // Enough sensors explain anything, so only a few may fail at one moment, and a few more one after another.
    private const int MostAtOnce = 3, SensorsForEachBlame = 3;
    private readonly bool _isOneRun;
    private readonly int[] _sparse;

    /// <param name="profile">What was learned.</param>
    /// <param name="map">How its variables come from a row of the site.</param>
    /// <param name="borrowed">The tags that only explain this unit, and belong to another.</param>
    /// <param name="run">The kernels and factorisations.</param>
    public Unit(UnitProfile profile, FeatureMap map, IReadOnlySet<int> borrowed, RunOptions run)
    {
        Profile = profile;
        Map = map;
        Shapes = Shapes.Of(profile, rounding: null, run);
        Columns = [.. map.Features.Select(feature => borrowed.Contains(feature.Reading) ? -1 : feature.Reading)];
        Sources = [.. map.Features.Select(feature => feature.Reading)];
        IsPlain = Sources.All(column => column >= 0);
        _isOneRun = Sources.SequenceEqual(Enumerable.Range(Sources[0], Sources.Length));
        Dependents = [.. Sources.Select((column, j) => column < 0 || IsPlain ? [] : map.Relatives(j).ToArray())];
        _sparse = [.. Enumerable.Range(0, Size).Where(j => Habits[j].IsSparse)];
        int readings = Sources.Count(column => column >= 0);
        int identifiable = Math.Max(1, (readings - 1) / 2);
        MostPicks = Math.Min(MostAtOnce, identifiable);
        int bearable = Math.Max(MostAtOnce, readings / SensorsForEachBlame);
        MostBlamed = profile.IsLoose ? readings : Math.Min(bearable, Math.Max(identifiable, readings - 2));
        LeastReadings = profile.IsLoose || readings <= 2 ? 1 : Math.Max(2, readings / 4);
    }

    public UnitProfile Profile { get; }

    public Habits[] Habits => Profile.Variables;

    public FeatureMap Map { get; }

    public Shapes Shapes { get; }

    public int Size => Columns.Length;

    /// <summary>The column of a row that each variable reads, or -1 for a derived or lagged one.</summary>
    public int[] Sources { get; }

    /// <summary>The column that each variable validates, or -1 when it only explains.</summary>
    public int[] Columns { get; }

    /// <summary>The columns that it validates and that the history had row after row.</summary>
    public IEnumerable<int> Regulars => Columns.Where((column, j) => column >= 0 && !Habits[j].IsSparse);

    /// <summary>Whether every variable is a present reading.</summary>
    public bool IsPlain { get; }

    /// <summary>The derived and lagged variables that each tag feeds, which share its faults.</summary>
    public int[][] Dependents { get; }

    /// <summary>The most sensors that one row may newly blame.</summary>
    public int MostPicks { get; }

    /// <summary>The most sensors that may be under blame together.</summary>
    public int MostBlamed { get; }

    public int LeastReadings { get; }

    /// <summary>Takes its variables from a row of the site.</summary>
    public void Read(in Series series, int row, double[] scratch, Span<double> variables)
    {
        if (!IsPlain)
        {
            Map.Evaluate(series, row, scratch).CopyTo(variables);
            return;
        }

        ReadOnlySpan<double> all = series.Values.Slice(row * Map.TagCount, Map.TagCount);
        int[] sources = Sources;
        if (_isOneRun)
        {
            all.Slice(sources[0], sources.Length).CopyTo(variables);
            return;
        }

        for (int j = 0; j < sources.Length; j++)
        {
            variables[j] = all[sources[j]];
        }
    }

    /// <summary>Forgets the last levels from which no step may be taken into the next row.</summary>
    public void CutSteps(TagSheet sheet, Stride stride)
    {
        if (stride.IsBreak)
        {
            sheet[Line.Previous].Fill(double.NaN);
        }

        foreach (int j in _sparse)
        {
            sheet[Line.Previous, j] = double.NaN;
        }
    }

    /// <summary>The number of its tags that have a reading in the row that a sheet holds.</summary>
    public int CountReadings(TagSheet sheet)
    {
        ReadOnlySpan<double> levels = sheet[Line.Level];
        int count = 0;
        for (int j = 0; j < levels.Length; j++)
        {
            count += Sources[j] >= 0 && !double.IsNaN(levels[j]) ? 1 : 0;
        }

        return count;
    }

    /// <summary>A sheet with what the model knows, and no past.</summary>
    public TagSheet NewSheet()
    {
        TagSheet sheet = new(Size);
        sheet.Range(Line.JumpScale, Line.MaterialSquared).Fill(TrackSet.Unknown);
        foreach ((int j, Habits tag) in Habits.Index())
        {
            sheet[Line.Center, j] = tag.Center;
            sheet[Line.InverseSpread, j] = 1 / tag.Spread;
            sheet[Line.Rest, j] = tag.Rest ?? double.NaN;
            sheet[Line.Inertia, j] = tag.Inertia;
            sheet[Line.Reversion, j] = tag.Reversion;
            sheet[Line.Persistence, j] = tag.Persistence;
            sheet[Line.JumpLimit, j] = tag.JumpLimit;
            sheet[Line.StandLimit, j] = tag.ErrorScale * TrackSet.StandDeviations * TrackSet.StandDeviations;
            sheet[Line.ErrorLimit, j] = tag.ErrorLimit;
            sheet[Line.SlowLimit, j] = tag.SlowLimit;
            sheet[Line.RoughLimit, j] = tag.RoughLimit * tag.JumpScale;
            sheet[Line.JumpScale, j] = tag.JumpScale;
            sheet[Line.Unrest, j] = sheet[Line.StepUnrest, j] = 1;
            sheet[Line.MaterialSquared, j] = tag.IsInput ? TrackSet.Unknown : tag.Material * tag.Material;
            sheet[Line.FlatLimit, j] = tag.IsInput ? TrackSet.Unknown : tag.FlatLimit;
            sheet[Line.Previous, j] = double.NaN;
            sheet[Line.LastReading, j] = double.NaN;
            sheet[Line.SmallestStep, j] = TrackSet.Unknown;
            sheet[Line.SlowVariance, j] = 1 / Shapes.Regimes[0].Diagonal[j];
        }

        return sheet;
    }
}
