using FastRecon.Cli.Commands.Plants;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Plants;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Report;

/// <summary>Gathers the figures that reconcile.js and flowsheet.js lay out.</summary>
internal sealed class ReconcileReport
{
    private const int MostContributions = 5;
    private readonly ReportFile _file;
    private readonly ReconcileStream _stream;
    private readonly Plant _plant;
    private readonly FindingDigest _digest;

    // The first two follow every suspect: a node's reading is zero, and its value is the flow that it loses.
    private readonly Envelope _measured, _values, _deviations, _adjustments, _outputs;
    private readonly ImbalanceTally _imbalances;
    private readonly double[] _row;

    /// <param name="file">The page.</param>
    /// <param name="stream">The stream.</param>
    /// <param name="log">Its events, or null when each row is judged alone.</param>
    /// <param name="shortestEvent">The fewest rows that make an event.</param>
    public ReconcileReport(ReportFile file, ReconcileStream stream, EventLog? log, int shortestEvent)
    {
        _file = file;
        _stream = stream;
        _plant = stream.Plant;
        _imbalances = new(_plant);
        _row = new double[_plant.Count];
        int outputs = 2 * _plant.Outputs.Count, channels = (2 * stream.Suspects.Count) + (2 * _plant.Count) + outputs;
        _digest = log is null ? new(stream.Suspects, channels, shortestEvent) : new(log, channels);
        _measured = _digest.Axis.Follow(stream.Suspects.Count);
        _values = _digest.Axis.Follow(stream.Suspects.Count);
        _deviations = _digest.Axis.Follow(_plant.Count);
        _adjustments = _digest.Axis.Follow(_plant.Count);
        _outputs = _digest.Axis.Follow(outputs);
    }

    /// <summary>Adds the results of the stream's last call, whose rows have these keys.</summary>
    public void Add(TableBlock block, StreamResults results)
    {
        foreach (int row in _digest.Add(block, results.Findings))
        {
            ReadOnlySpan<double> snapshot = _stream.LastReadings.Slice(row * _plant.Count, _plant.Count);
            ReadOnlySpan<double> cells = results.Values[(row * _stream.Columns.Count)..];
            for (int j = 0; j < _plant.Count; j++)
            {
                _row[j] = cells[_stream.Layout.Variable(j)];
                _measured.Add(j, snapshot[j]);
                _values.Add(j, _row[j]);
                _deviations.Add(j, cells[_stream.Layout.Variable(j) + 1]);
                _adjustments.Add(j, (_row[j] - snapshot[j]) / _plant.AllVariables[j].SigmaAt(snapshot[j]));
            }

            AddLeaks(results.Findings[row]);
            _outputs.Add(cells[_stream.Layout.Output(0)..]);
            _imbalances.Add(snapshot, _row, block.Times.IsEmpty ? null : block.Times[row], _stream.Interval);
        }
    }

    public void Write(string source, ReconcileOptions options)
    {
        int[] all = [.. Enumerable.Range(0, _plant.Count)];
        PlantAnalysis analysis = new(_plant, [.. all.Select(j => Typical(j))], options);
        IEnumerable<int> meters = all.Where(j => _adjustments.Whole(j).Count > 0);
        object findings = _digest.Complete(_measured, _values, j => j < _plant.Count ? _plant.Variables[j].Tag : null);
        IEnumerable<int> urgent = Enumerable.Range(0, _stream.Suspects.Count).Where(_digest.NeedsAttention);
        Excerpt drawings =
            new FlowsheetView(_plant, _digest, _values).Describe(urgent.OrderByDescending(_digest.RowsBlaming));
        _file.Write("reconcile", source, drawsFlowsheet: drawings.Total > 0, figures: new
        {
            Findings = findings,
            Method = MethodOptions.Name(options.Method),
            analysis.DegreesOfFreedom,
            Groups = Excerpt.OfGroups(analysis.Groups),
            Variables = Excerpt.Of(
                SuspectsFirstIfCut(all, Excerpt.MostTableRows),
                Excerpt.MostTableRows,
                j => Describe(j, analysis.Variables[j].Class)),
            Adjustments = Excerpt.Of(
                SuspectsFirstIfCut([.. meters], FindingDigest.MostMapRows),
                FindingDigest.MostMapRows,
                j => new
                {
                    _plant.Variables[j].Name,
                    Sigmas = _adjustments.Buckets(j)
                        .Select(bucket => Math.Round(Math.Clamp(bucket.Mean, -999, 999), 1)),
                }),
            Outputs = Excerpt.Of(
                analysis.Outputs.Index(), Excerpt.MostTableRows, each => Describe(each.Index, each.Item)),
            Totals = Describe(_stream.Totals()),
            Imbalances = _imbalances.Describe(),
            Streams = _plant.Flows.Count,
            Drawings = drawings,
        });
    }

    private static object Describe(PeriodTotals totals) => new
    {
        Per = PlantReader.Periods.FirstOrDefault(period => period.Value == totals.FlowsPer).Key,
        Streams = Excerpt.Of(totals.Streams, Excerpt.MostTableRows, total => total),
        Nodes = Excerpt.Of(totals.Nodes, Excerpt.MostTableRows, total => total),
    };

    private void AddLeaks(Finding finding)
    {
        for (int node = _plant.Count; node < _stream.Suspects.Count; node++)
        {
            int at = finding.Suspects.IndexOf(node);
            _measured.Add(node, 0);
            _values.Add(node, at < 0 ? 0 : finding.Biases[at]);
        }
    }

    /// <summary>The reconciled values make a better operating point than the readings, which may have faults.</summary>
    private double Typical(int j) =>
        _measured.Whole(j).Count > 0 && _values.Whole(j).Count > 0 ? _values.Whole(j).Mean : _measured.Whole(j).Mean;

    /// <summary>The plant file's order is the one that its author knows, but a cut must not drop a suspect.</summary>
    private int[] SuspectsFirstIfCut(int[] variables, int most) =>
        variables.Length <= most ? variables : [.. variables.OrderByDescending(_digest.RowsBlaming)];

    private object Describe(int j, VariableClass kind) => new
    {
        _plant.Variables[j].Name,
        _plant.Variables[j].Tag,
        Class = _plant.Variables[j].Sigma is null && _plant.HasMeter(j) ? "Metered" : kind.ToString(),
        NeedsAttention = _digest.NeedsAttention(j),
        Measured = _measured.Whole(j).Mean,
        Sigma = _plant.AllVariables[j].SigmaAt(_measured.Whole(j).Mean),
        Value = _values.Whole(j).Mean,
        Deviation = _deviations.Whole(j).Mean,
        Adjustment = _adjustments.Whole(j).Mean,
        PeakAdjustment = _adjustments.Whole(j).Peak,
    };

    private object Describe(int k, OutputAnalysis output) => new
    {
        output.Name,
        Value = _outputs.Whole(2 * k).Mean,
        Deviation = _outputs.Whole((2 * k) + 1).Mean,
        Contributions = output.Contributions.Take(MostContributions),
    };
}
