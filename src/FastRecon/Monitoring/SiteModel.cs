using System.Runtime.InteropServices;
using System.Text.Json;
using FastRecon.Kernels;
using FastRecon.Monitoring.Learning;

namespace FastRecon.Monitoring;

/// <summary>
/// How a plant or a whole site behaves through time: its units, and each sensor's habits. A <see cref="SiteMonitor"/>
/// runs it. It is immutable, and any number of threads may share it.
/// </summary>
public sealed class SiteModel
{
    private readonly SiteFile _file;

    internal SiteModel(SiteFile file, PcaModel? whole, RunOptions run)
    {
        _file = file;
        Whole = whole;
        SiteUnit[] units = new SiteUnit[file.Units.Length];
        Workers.For(units.Length, run.Quiet, k => units[k] = new(file.Units[k], file, whole, run));
        Units = units.AsReadOnly();
    }

    /// <summary>The most tags that a model may have.</summary>
    public static int MostTags => 25_000;

    /// <summary>The columns of a row, as they were given to <see cref="Fit"/>.</summary>
    public IReadOnlyList<string> Tags => _file.Inputs.AsReadOnly();

    /// <summary>The groups of tags that are judged together. A model of format version 1 has none.</summary>
    public IReadOnlyList<SiteUnit> Units { get; }

    /// <summary>The robust model of whole rows. A large site has none.</summary>
    public PcaModel? Whole { get; }

    /// <summary>False for a model of format version 1, which can only judge each row alone.</summary>
    public bool FollowsTime => Units.Count > 0;

    /// <summary>The tags that are not watched, and pass through unchanged.</summary>
    public IReadOnlyList<SetAsideTag> SetAside => FollowsTime ? _file.Unwatched.AsReadOnly() : Whole!.SetAside;

    /// <summary>What else was left out of the fit, and any doubt about it, in sentences for a person.</summary>
    public IReadOnlyList<string> Notes => _file.Notes.AsReadOnly();

    /// <summary>The number of rows that it learned from.</summary>
    public int TrainingRows => _file.TrainingRows;

    internal Tracking.Timing? Timing => _file.Timing;

    /// <summary>The tags that the user called inputs.</summary>
    internal IReadOnlyList<string> Trusted => _file.Trusted;

    /// <summary>Tells this model from any other.</summary>
    internal ulong Fingerprint
    {
        get
        {
            // From the values, not from the file's text, so that a state outlives a change in how models are written.
            IEnumerable<double[]> numbers = Units.SelectMany(unit => unit.Tracked.Profile.Numbers())
                .Concat(Whole is null ? [] : [Whole.File.Center, [Whole.Limit], .. Whole.File.Covariance]);
            ulong names =
                StateCodec.Hash(string.Join('\n', [.. Tags, .. Trusted, .. Units.SelectMany(unit => unit.Tags)]));
            return numbers.Aggregate(
                names, (hash, values) => StateCodec.Hash(MemoryMarshal.AsBytes(values.AsSpan()), hash));
        }
    }

    /// <summary>Learns from a history that may itself hold faults and gaps.</summary>
    /// <param name="history">
    /// Rows of <paramref name="tags"/> in time order, row-major, with NaN for a missing value.
    /// </param>
    /// <param name="tags">The name of each column.</param>
    /// <param name="options">Inputs, units and the robust fit.</param>
    /// <param name="times">Each row's time, if known. A gap in time is then not taken for a jump.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    /// <exception cref="InputException">The options are wrong, or there are too few rows or too many tags.</exception>
    public static SiteModel Fit(
        ReadOnlySpan<double> history,
        IReadOnlyList<string> tags,
        SiteOptions? options = null,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null)
    {
        options = (options ?? new()).Checked(tags);
        RobustPca.Check(history, tags, options.Pca, times);
        DateTime[] timeline = [.. times];
        return BorrowedMemory.Lend(
            history, lent => new SiteFit(new(lent, timeline, [.. tags]), options, run ?? RunOptions.Default).Build());
    }

    /// <summary>Reads a model of any format version, whether this class or <see cref="PcaModel"/> saved it.</summary>
    /// <exception cref="InputException">The JSON is not a whole, sound model.</exception>
    public static SiteModel Load(Stream json) => ModelJson.Read(json, root =>
    {
        if (SiteFile.Holds(root))
        {
            return new SiteModel(root.Deserialize(ModelJson.Default.SiteFile)!.Checked(), null, RunOptions.Default);
        }

        ModelFile whole = ModelFile.From(root);
        return new(SiteFile.Of(whole).Checked(), new(whole, RunOptions.Default), RunOptions.Default);
    });

    /// <summary>
    /// The units as <see cref="SiteOptions.Units"/> takes them, to be edited and given to another fit.
    /// </summary>
    public IReadOnlyList<UnitMember> Members() =>
    [
        .. Units.SelectMany(unit => unit.Tags.Select(tag => new UnitMember(tag, unit.IsLoose ? null : unit.Name))),
        .. Units.SelectMany(unit => unit.Borrowed.Select(tag => new UnitMember(tag, unit.Name))),
    ];

    /// <summary>Writes the model as JSON.</summary>
    public void Save(Stream json)
    {
        if (Whole is null)
        {
            _file.Write(json);
        }
        else
        {
            Whole.Save(json);
        }
    }

    /// <summary>A model that only judges each row alone.</summary>
    internal static SiteModel Of(PcaModel rows) => new(SiteFile.Of(rows.File), rows, RunOptions.Default);

    internal int ColumnOf(string tag) => _file.ColumnOf(tag);
}
