using FastRecon.Kernels;
using FastRecon.Monitoring.Scoring;

namespace FastRecon.Monitoring;

/// <summary>A tag that the model does not watch. Its readings pass through unchanged.</summary>
/// <param name="Name">The tag.</param>
/// <param name="Reason">Why, in words for a person.</param>
public sealed record SetAsideTag(string Name, string Reason);

/// <summary>
/// The learned relations between a plant's tags. It is immutable, and any number of threads may share it.
/// </summary>
public sealed class PcaModel
{
    private readonly ModelFile _file;
    private readonly Diagnosis _diagnosis;

    internal PcaModel(ModelFile file, RunOptions run)
    {
        _file = file;
        Map = file.ToFeatureMap();
        Ellipsoid? shape =
            Ellipsoid.TryCreate(file.Center, Matrix.From(Map.Count, Map.Count, (i, j) => file.Covariance[i][j]), run);
        ModelFile.Check(
            shape is not null && !shape.Diagonal.ContainsAnyExceptInRange(0, 1e12),
            "'covariance' is not positive definite");
        Shape = shape;
        _diagnosis = new(Map, Shape, file.Limit, file.Alpha, file.Components);
        Tags = (file.Inputs ?? file.Tags).AsReadOnly();
    }

    /// <summary>
    /// The columns of a row, as they were given to <see cref="RobustPca.Fit"/>. Findings refer to positions in this
    /// list.
    /// </summary>
    public IReadOnlyList<string> Tags { get; }

    /// <summary>The model's variables: the tags in use, the derived ones, then the lagged ones.</summary>
    public IReadOnlyList<string> Variables => _file.Tags.AsReadOnly();

    /// <summary>The robust mean of each variable.</summary>
    public ReadOnlySpan<double> Center => _file.Center;

    /// <summary>The estimator that made the model.</summary>
    public PcaMethod Method => _file.Method;

    /// <summary>The number of principal components.</summary>
    public int Components => _file.Components;

    /// <summary>The squared Mahalanobis distance above which a complete row alarms.</summary>
    public double Limit => _file.Limit;

    /// <summary>The number of rows that the model learned from.</summary>
    public int TrainingRows => _file.TrainingRows;

    /// <summary>Whether the fit's iterations settled.</summary>
    public bool Converged => _file.Converged;

    /// <summary>The tags that could not be modelled.</summary>
    public IReadOnlyList<SetAsideTag> SetAside => _file.SetAside.AsReadOnly();

    /// <summary>What else was left out of the fit, and any doubt about it, in sentences for a person.</summary>
    public IReadOnlyList<string> Notes => _file.Notes.AsReadOnly();

    /// <summary>
    /// How many earlier rows a row's verdict can depend on: 0 without lags. Partitions of a series overlap by this
    /// much.
    /// </summary>
    public int ContextRows => 2 * Map.MaxLag;

    internal ModelFile File => _file;

    internal FeatureMap Map { get; }

    internal Ellipsoid Shape { get; }

    /// <summary>Reads a stored model of any format version, unless it is that of a large site.</summary>
    /// <exception cref="InputException">The JSON is not a whole, sound model.</exception>
    public static PcaModel Load(Stream json) => new(ModelJson.Read(json, ModelFile.From), RunOptions.Default);

    /// <summary>Writes the model as JSON.</summary>
    public void Save(Stream json) => _file.Write(json);

    /// <summary>One row of the covariance of the <see cref="Variables"/>, in engineering units.</summary>
    public ReadOnlySpan<double> Covariance(int variable) => _file.Covariance[variable];

    /// <summary>
    /// Judges each row, names the faulty tags and reconstructs them. A model with lags takes the batch for a whole
    /// series; a <see cref="PcaMonitor"/> carries them from batch to batch.
    /// </summary>
    /// <param name="rows">Rows of <see cref="Tags"/>, row-major, with NaN for a missing value.</param>
    /// <param name="findings">Receives a finding for each row.</param>
    /// <param name="validated">
    /// If not empty, receives the rows with faults and gaps replaced. It may not overlap <paramref name="rows"/>.
    /// </param>
    /// <param name="times">Each row's time, if known. Lags then do not reach across a gap.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public void Diagnose(
        ReadOnlySpan<double> rows,
        Findings findings,
        Span<double> validated = default,
        ReadOnlySpan<DateTime> times = default,
        RunOptions? run = null) =>
        Diagnose(rows, contextRows: 0, findings, validated, times, run);

    /// <summary>Judges one row. Unlike the batch form, it allocates.</summary>
    public Finding Diagnose(ReadOnlySpan<double> row, Span<double> validated = default)
    {
        Require.Length(row, Tags.Count);
        Findings findings = new();
        Diagnose(row, findings, validated);
        return findings[0];
    }

    /// <summary>
    /// The first <paramref name="contextRows"/> rows only serve the lags of the others, and get no result.
    /// </summary>
    internal void Diagnose(
        ReadOnlySpan<double> rows,
        int contextRows,
        Findings findings,
        Span<double> validated,
        ReadOnlySpan<DateTime> times,
        RunOptions? run)
    {
        int count = Require.Rows(rows, Tags.Count);
        Require.Destination(validated, (count - contextRows) * Tags.Count, rows);
        Require.EmptyOrLength(times, count);
        _diagnosis.Run(new(new(rows, times), contextRows, count, findings, validated), run ?? RunOptions.Default);
    }
}
