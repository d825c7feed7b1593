using System.Runtime.InteropServices;
using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;
using FastRecon.Statistics;

namespace FastRecon.Cli.Commands.Plants;

/// <summary>Reconciles blocks of rows. With lags a row needs those after it, so blocks wait here until enough have come.</summary>
internal sealed class ReconcileStep
{
    private const int Status = 0, ChiSquare = 1, Dof = 2, Suspects = 3, Alternatives = 4;
    private readonly Invocation _call;
    private readonly Plant _plant;
    private readonly PlantInput _input;
    private readonly FindingLog _log;
    private readonly Reconciler? _steady;
    private readonly DynamicReconciler? _dynamic;
    private readonly ResultBlock _results;
    private readonly Findings _findings = new();
    private readonly Queue<TableBlock> _waiting = [];
    private readonly List<double> _readings = [];
    private readonly List<DateTime> _times = [];
    private readonly bool[] _hasEstimate;
    private readonly int _columnsEach, _context;
    private double[] _values = [], _deviations = [], _statistics = [];
    private int[] _dof = [];
    private SeriesPart _next;

    public ReconcileStep(Invocation call, Plant plant, ReconcileOptions options, PlantInput input, TableSchema data, FindingLog log, bool withStatistics)
    {
        (_call, _plant, _input, _log, _hasEstimate) = (call, plant, input, log, new bool[plant.Variables.Count]);
        (_steady, _dynamic) = plant.MaxLag == 0 ? (new Reconciler(plant, options), (DynamicReconciler?)null) : (null, new(plant, options));
        string[] suffixes = withStatistics ? ["", ".sd", ".z"] : ["", ".sd"];
        TableColumn[] leading = [new("status", IsText: true), new("chi2"), new("dof"), new("suspects", IsText: true), new("alternatives", IsText: true)];
        _results = new(new(leading, [.. plant.Variables.SelectMany(variable => suffixes.Select(suffix => variable.Name + suffix))]), data);
        (_columnsEach, _context) = (suffixes.Length, _dynamic?.ContextRows ?? 0);
    }

    public TableSchema Schema => _results.Schema;

    public ReconcileReport? Report { get; set; }

    private int Width => _plant.Variables.Count;

    public void Push(TableBlock block, TableWriter? writer)
    {
        CollectionsMarshal.SetCount(_readings, _readings.Count + (block.Count * Width));
        _input.Gather(block, CollectionsMarshal.AsSpan(_readings)[^(block.Count * Width)..]);
        _times.AddRange(_dynamic is null ? [] : block.Times);
        _waiting.Enqueue(block.WithSameKeys(block.Schema.WithColumns([]), 0, block.Count));
        Drain(_context, writer);
    }

    public void Flush(TableWriter? writer) => Drain(0, writer);

    public void Summarise(Summary summary)
    {
        if (_log.Trouble.Rows(RowStatus.Failed) > 0)
        {
            summary.Line("A row fails when its solution does not settle, or starts outside a formula's domain. "
                + "A 'start' value helps, for each variable that is unmeasured or can be missing.");
        }

        string[] meters = [.. _log.Trouble.Ranking.Take(FindingLog.SensorsShown).Select(sensor => _plant.Variables.First(each => each.Name == sensor.Name))
            .Where(variable => (variable.Tag ?? variable.Name) != variable.Name).Select(variable => $"{variable.Name} is {variable.Tag}")];
        if (meters.Length > 0)
        {
            summary.Line($"In the data, {string.Join(", ", meters)}.");
        }

        string[] never = [.. _plant.Variables.Where((_, j) => !_hasEstimate[j]).Select(variable => variable.Name)];
        if (never.Length > 0 && never.Length < Width)
        {
            summary.Line($"The readings do not determine {Wording.List(never)}: those cells are empty.");
        }
    }

    /// <summary>Finishes the waiting blocks that have so many rows after them.</summary>
    private void Drain(int rowsAfter, TableWriter? writer)
    {
        while (_waiting.TryPeek(out TableBlock? block) && (_readings.Count / Width) - _next.First - block.Count >= rowsAfter)
        {
            _next = _next with { Count = block.Count, Interval = _next.Interval ?? Timeline.TypicalStep(CollectionsMarshal.AsSpan(_times)) };
            Compute(_waiting.Dequeue());
            writer?.Take(_results.ToTable(block));
            int spent = Math.Max(0, _next.First + block.Count - _context);
            _next = _next with { First = _next.First + block.Count - spent, Position = _next.Position + spent };
            _readings.RemoveRange(0, spent * Width);
            _times.RemoveRange(0, Math.Min(spent, _times.Count));
            block.Release();
        }
    }

    private void Compute(TableBlock block)
    {
        int cells = block.Count * Width;
        _results.Reset(block.Count);
        Estimates estimates = new()
        {
            Values = Buffers.Reserve(ref _values, cells),
            Deviations = Buffers.Reserve(ref _deviations, cells),
            Statistics = Buffers.Reserve(ref _statistics, _columnsEach > 2 ? cells : 0),
            ChiSquare = _results.Number(ChiSquare),
            DegreesOfFreedom = Buffers.Reserve(ref _dof, block.Count),
        };
        _steady?.Reconcile(CollectionsMarshal.AsSpan(_readings), _findings, estimates, _call.Run);
        _dynamic?.Reconcile(CollectionsMarshal.AsSpan(_readings), _next, _findings, estimates, CollectionsMarshal.AsSpan(_times), _call.Run);

        Span<double> table = _results.Values, dof = _results.Number(Dof);
        for (int row = 0, cell = 0; row < block.Count; row++)
        {
            dof[row] = _dof[row];
            for (int j = 0; j < Width; j++, cell++)
            {
                (table[cell * _columnsEach], table[(cell * _columnsEach) + 1]) = (_values[cell], _deviations[cell]);
                _hasEstimate[j] |= !double.IsNaN(_values[cell]);
            }
        }

        for (int cell = 0; cell < estimates.Statistics.Length; cell++)
        {
            table[(cell * _columnsEach) + 2] = _statistics[cell];
        }

        _log.Text.Fill(_findings, _results.Text(Status), _results.Text(Suspects), _results.Text(Alternatives));
        _log.Add(block, _findings);
        Report?.Add(block, _findings, CollectionsMarshal.AsSpan(_readings)[(_next.First * Width)..], estimates, _next.Interval);
    }
}
