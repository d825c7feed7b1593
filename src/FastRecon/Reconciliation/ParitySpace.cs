using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation;

/// <summary>The noise, the possible faults and the test level of a <see cref="ParitySpace"/>.</summary>
public sealed record ParityOptions
{
    /// <summary>
    /// Each sensor's standard deviation. With neither these nor a <see cref="Covariance"/>, they are all 1.
    /// </summary>
    public IReadOnlyList<double>? Sigmas { get; init; }

    /// <summary>The covariance V of the sensors' noise, row-major, when it is correlated.</summary>
    public IReadOnlyList<double>? Covariance { get; init; }

    /// <summary>
    /// The matrix F, row-major, with a row for each sensor and a column for each fault. By default fault j is a bias on
    /// sensor j.
    /// </summary>
    public IReadOnlyList<double>? FaultDirections { get; init; }

    /// <summary>The share of sound rows that may alarm.</summary>
    public double FalseAlarmRate { get; init; } = 0.01;

    /// <summary>The most faults that may be blamed at once. Every set up to this size is tried.</summary>
    public int MaxFaults { get; init; } = 2;
}

/// <summary>
/// Detects, isolates and estimates the faults d in redundant readings z = Hx + Fd + noise, without knowing x (Ragot
/// 2021, equations 4 to 10; Maquin and Ragot 1991, equations 46 to 51). It is immutable, and any number of threads may
/// share it.
/// </summary>
public sealed class ParitySpace
{
    private const int ChunkRows = 512, MostSets = 1_000_000;
    private readonly ParityBasis _basis;
    private readonly ScratchPool<ParityIsolation> _isolations;

    /// <summary>Builds the parity space of a measurement system.</summary>
    /// <param name="measurement">The matrix H, row-major, with a row for each sensor. It need not have full
    /// rank.</param>
    /// <param name="states">The number of its columns.</param>
    /// <param name="options">The noise, the faults and the test level.</param>
    /// <exception cref="InputException">The sensors have no redundancy, or a matrix or option cannot be
    /// used.</exception>
    public ParitySpace(ReadOnlySpan<double> measurement, int states, ParityOptions? options = null)
    {
        options ??= new();
        Require.Rate(options.FalseAlarmRate);
        Require.That(options.MaxFaults >= 1, $"At least 1 fault must be allowed, not {options.MaxFaults}.");
        _basis = new(measurement.ToArray(), Require.Rows(measurement, states), options);
        int most = Math.Min(options.MaxFaults, Math.Min(FaultCount, Redundancy));
        Require.That(
            Distributions.Combinations(FaultCount, Math.Min(most, (FaultCount + 1) / 2)) <= MostSets,
            $"Trying every set of up to {most} of the {FaultCount} faults would take too long. Allow fewer at once.");
        double[] limits = [.. Enumerable.Range(0, Redundancy + 1)
            .Select(dof => Distributions.ChiSquareLimit(dof, options.FalseAlarmRate))];
        Limit = limits[^1];
        _isolations = new(() => new(_basis, limits, most));
    }

    /// <summary>The number of readings in a row.</summary>
    public int SensorCount => _basis.Sensors;

    /// <summary>The number of columns of F. Findings refer to these.</summary>
    public int FaultCount => _basis.Faults;

    /// <summary>The length of the parity vector: the sensors less the rank of H.</summary>
    public int Redundancy => _basis.Redundancy;

    /// <summary>The squared length of the parity vector above which a complete row alarms.</summary>
    public double Limit { get; }

    /// <summary>
    /// The normalised parity matrix N = W V^-½, row-major, with <see cref="Redundancy"/> rows. NH = 0, and the parity
    /// vector Nz of sound readings is standard normal.
    /// </summary>
    public ReadOnlySpan<double> ParityMatrix => _basis.Parity;

    /// <summary>Whether a fault moves the parity vector at all.</summary>
    public bool IsDetectable(int fault) => _basis.Diagonal[..FaultCount][fault] > 0;

    /// <summary>
    /// The other faults that move the parity vector along the same line as this one, so that no reading can tell them
    /// apart.
    /// </summary>
    public IReadOnlyList<int> IndistinguishableFrom(int fault) =>
        IsDetectable(fault)
            ? [.. Enumerable.Range(0, FaultCount).Where(other => other != fault && _basis.AreParallel(fault, other))]
            : [];

    /// <summary>Computes the parity vector of a row. It is NaN if a reading is missing.</summary>
    public void Project(ReadOnlySpan<double> row, Span<double> parity)
    {
        Require.Length(row, SensorCount);
        Require.Length(parity, Redundancy);
        Require.Destination(parity, Redundancy, row);
        _basis.Project(row, parity);
    }

    /// <summary>Estimates all of d at once, by least squares in the parity space (Ragot 2021, equation 10).</summary>
    /// <returns>False, with NaN for every fault, when the readings that are present do not determine d.</returns>
    public bool TryEstimate(ReadOnlySpan<double> row, Span<double> faults)
    {
        Require.Length(row, SensorCount);
        Require.Length(faults, FaultCount);
        ParityIsolation isolation = _isolations.Rent();
        bool determined = isolation.TryEstimate(row, faults);
        _isolations.Return(isolation);
        return determined;
    }

    /// <summary>
    /// Tests each row, and names the fewest faults that explain an alarm. A finding's biases are their entries of d.
    /// </summary>
    /// <param name="rows">The readings, row-major, with NaN for a missing value.</param>
    /// <param name="findings">Receives a finding for each row. Other faults that explain it as well are its
    /// alternatives.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public void Diagnose(ReadOnlySpan<double> rows, Findings findings, RunOptions? run = null)
    {
        Work work = new(this, findings) { Rows = rows };
        Workers.For(findings.Reset(Require.Rows(rows, SensorCount), ChunkRows), run ?? RunOptions.Default, ref work);
    }

    /// <summary>Tests one row. Unlike the batch form, it allocates.</summary>
    public Finding Diagnose(ReadOnlySpan<double> row)
    {
        Require.Length(row, SensorCount);
        Findings findings = new();
        Diagnose(row, findings);
        return findings[0];
    }

    private readonly ref struct Work(ParitySpace space, Findings findings) : IChunkedWork
    {
        public ReadOnlySpan<double> Rows { get; init; }

        public void Run(int chunk)
        {
            ParityIsolation isolation = space._isolations.Rent();
            for (int row = chunk * ChunkRows; row < Math.Min(findings.Count, (chunk + 1) * ChunkRows); row++)
            {
                isolation.Judge(Rows.Slice(row * space.SensorCount, space.SensorCount), findings, row);
            }

            space._isolations.Return(isolation);
        }
    }
}
