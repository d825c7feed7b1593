using System.Diagnostics.CodeAnalysis;
using FastRecon.Reconciliation.Series;

namespace FastRecon.Reconciliation;

/// <summary>
/// Reconciles a plant's series through time. Evidence gathers over the rows, so that small biases, drifts, frozen
/// meters and leaks are found, and kept out of the values. Without lags or stocks each row comes out at once. With
/// them, rows come out a window at a time.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is a stream of rows, as the manual calls it.")]
public sealed class ReconcileStream : RowStream
{
    private readonly Outlet _outlet;
    private readonly ISeriesJudge _judge;

    /// <summary>Starts a series.</summary>
    /// <exception cref="InputException">The options are out of range.</exception>
    public ReconcileStream(Plant plant, ReconcileOptions? options = null, SeriesOptions? series = null)
    {
        series ??= new();
        Require.That(
            series.FlowsPer is not { Ticks: <= 0 }, $"Flows must be per a positive time, not {series.FlowsPer}.");
        Plant = plant;
        options = (options ?? new()).Checked();
        _outlet = new(plant, series);
        _judge = plant.MaxLag > 0 ? new WindowedRows(plant, options, series, _outlet)
            : series.EachRow ? new SingleRows(plant, options, series, _outlet)
            : new WatchedRows(plant, options, series, _outlet);
        Tags = [.. plant.Variables.Select(variable => variable.Tag ?? variable.Name)];
        Suspects = [.. plant.Variables.Select(variable => variable.Name), .. plant.Nodes.Select(node => node.Name)];
        Fingerprint = PlantFingerprint.Of(plant, options, series);
    }

    /// <summary>The plant.</summary>
    public Plant Plant { get; }

    /// <summary>The tag of each of the <see cref="Plant.Variables"/>. Cells of unmeasured ones are ignored.</summary>
    public override IReadOnlyList<string> Tags { get; }

    /// <summary>
    /// <c>chi2</c> and <c>dof</c>; <c>NAME</c> and <c>NAME.sd</c> for each variable, and then for each output; and what
    /// the <see cref="SeriesOptions"/> add.
    /// </summary>
    public override IReadOnlyList<string> Columns => _outlet.Columns.Names;

    /// <summary>The plant's variables, then its nodes, which may leak.</summary>
    public override IReadOnlyList<string> Suspects { get; }

    internal ResultColumns Layout => _outlet.Columns;

    /// <summary>The readings of the rows that the last call gave out.</summary>
    internal ReadOnlySpan<double> LastReadings => _outlet.Readings;

    /// <summary>The usual time between rows, once a plant with lags knows it.</summary>
    internal TimeSpan? Interval => (_judge as WindowedRows)?.Interval;

    private protected override ulong Fingerprint { get; }

    /// <summary>What has flowed in the rows that have come out.</summary>
    public PeriodTotals Totals() => _outlet.Ledger.Totals();

    /// <summary>Starts a new period for the <see cref="Totals"/>, from the last row that came out.</summary>
    public void ResetTotals() => _outlet.Ledger.Reset();

    /// <summary>The sigmas that the latest rows show. Null if there are too few rows, or nothing is checked.</summary>
    public SigmaEstimates? EstimateSigmas() => _outlet.Recent.EstimateSigmas();

    /// <inheritdoc/>
    public override IReadOnlyList<string> Notices() => [.. _judge.Notices(), .. _outlet.Notices()];

    private protected override void Take(
        ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run)
    {
        if (clock.Times.IsEmpty)
        {
            Plant.RequireNoClock();
            Require.That(!_outlet.Ledger.NeedsTimes, "Totals of flows per unit of time need a column of times.");
        }

        _judge.Take(rows, clock, results, run);
    }

    private protected override void Flush(RowClock clock, StreamResults results, RunOptions run) =>
        _judge.Flush(results, run);

    private protected override IEnumerable<SensorEvent> Unfinished() =>
        _outlet.Events.Unfinished().Concat(_judge.Unfinished());

    private protected override void Transfer(StateCodec codec)
    {
        _outlet.Transfer(codec);
        _judge.Transfer(codec);
    }
}
