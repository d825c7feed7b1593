using FastRecon.Cli.Commands.Plants;
using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Statistics;

namespace FastRecon.Cli.Report;

/// <summary>Gathers the figures that reconcile.js and flowsheet.js lay out.</summary>
internal sealed class ReconcileReport
{
    public const int MostStreamsDrawn = 60;
    private readonly ReportFile _file;
    private readonly Plant _plant;
    private readonly FindingDigest _digest;
    private readonly Envelope _measured, _values, _deviations, _adjustments;
    private readonly ImbalanceTally _imbalances;
    private DateTime _previous;

    public ReconcileReport(ReportFile file, Plant plant, int shortestEvent)
    {
        (_file, _plant, _imbalances) = (file, plant, new(plant));
        _digest = new([.. plant.Variables.Select(variable => variable.Name)], 4 * plant.Count, shortestEvent);
        (_measured, _values) = (_digest.Axis.Follow(plant.Count), _digest.Axis.Follow(plant.Count));
        (_deviations, _adjustments) = (_digest.Axis.Follow(plant.Count), _digest.Axis.Follow(plant.Count));
    }

    /// <param name="block">The rows' keys.</param>
    /// <param name="findings">Their findings.</param>
    /// <param name="readings">Their snapshots.</param>
    /// <param name="estimates">Their values and deviations.</param>
    /// <param name="interval">The usual time between rows, if the plant has lags.</param>
    public void Add(TableBlock block, Findings findings, ReadOnlySpan<double> readings, Estimates estimates, TimeSpan? interval)
    {
        foreach (int row in _digest.Add(block, findings))
        {
            ReadOnlySpan<double> snapshot = readings[(row * _plant.Count)..], values = estimates.Values[(row * _plant.Count)..];
            _measured.Add(snapshot);
            _values.Add(values);
            _deviations.Add(estimates.Deviations[(row * _plant.Count)..]);
            for (int j = 0; j < _plant.Count; j++)
            {
                _adjustments.Add(j, (values[j] - snapshot[j]) / Sigma(j, snapshot[j]));
            }

            if (_plant.MaxLag > 0 && !block.Times.IsEmpty)
            {
                if (!Timeline.IsStep(block.Times[row] - _previous, interval))
                {
                    _imbalances.Break();
                }

                _previous = block.Times[row];
            }

            _imbalances.Add(snapshot, values);
        }
    }

    public void Write(string source, ReconcileOptions options)
    {
        int[] all = [.. Enumerable.Range(0, _plant.Count)];
        PlantAnalysis analysis = new(_plant, [.. all.Select(j => _measured.Whole(j).Mean)], options);
        bool isDrawn = _plant.Flows.Count is > 0 and <= MostStreamsDrawn;
        IEnumerable<int> meters = all.Where(j => _adjustments.Whole(j).Count > 0);
        _file.Write("reconcile", source, drawsFlowsheet: isDrawn, figures: new
        {
            Findings = _digest.Complete(_measured, _values, j => _plant.Variables[j].Tag),
            Method = MethodOptions.Name(options.Method),
            analysis.DegreesOfFreedom,
            Groups = Excerpt.OfGroups(analysis.Groups),
            Variables = Excerpt.Of(SuspectsFirstIfCut(all, Excerpt.MostTableRows), Excerpt.MostTableRows, j => Describe(j, analysis.Variables[j].Class)),
            Adjustments = Excerpt.Of(SuspectsFirstIfCut([.. meters], FindingDigest.MostMapRows), FindingDigest.MostMapRows, j => new
            {
                _plant.Variables[j].Name,
                Sigmas = _adjustments.Buckets(j).Select(bucket => Math.Round(Math.Clamp(bucket.Mean, -999, 999), 1)),
            }),
            Imbalances = _imbalances.Describe(),
            Streams = _plant.Flows.Count,
            Flows = isDrawn ? _plant.Flows.Select(Describe) : null,
        });
    }

    private double Sigma(int j, double reading) =>
        (_plant.AllVariables[j].Sigma ?? double.NaN) * (_plant.AllVariables[j].SigmaIsRelative ? Math.Abs(reading) : 1);

    /// <summary>The plant file's order is the one that its author knows, but a cut must not drop a suspect.</summary>
    private int[] SuspectsFirstIfCut(int[] variables, int most) => variables.Length <= most ? variables : [.. variables.OrderByDescending(_digest.RowsBlaming)];

    private object Describe(int j, VariableClass kind) => new
    {
        _plant.Variables[j].Name,
        _plant.Variables[j].Tag,
        Class = kind.ToString(),
        NeedsAttention = _digest.NeedsAttention(j),
        Measured = _measured.Whole(j).Mean,
        Sigma = Sigma(j, _measured.Whole(j).Mean),
        Value = _values.Whole(j).Mean,
        Deviation = _deviations.Whole(j).Mean,
        Adjustment = _adjustments.Whole(j).Mean,
        PeakAdjustment = _adjustments.Whole(j).Peak,
    };

    private object Describe(PlantFlow flow)
    {
        // Each assay's variables follow the flows, in the same order.
        IEnumerable<int> members = Enumerable.Range(0, _plant.Count).Where(j => _plant.Variables[j].Kind >= 0 && j % _plant.Flows.Count == flow.Variable);
        return new
        {
            _plant.Variables[flow.Variable].Name,
            flow.From,
            flow.To,
            IsMeasured = _plant.Variables[flow.Variable].Sigma is not null,
            Value = _values.Whole(flow.Variable).Mean,
            Suspects = members.Where(_digest.NeedsAttention).Select(j => _plant.Variables[j].Name),
        };
    }
}
