using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;
using FastRecon.Reconciliation.Series;

namespace FastRecon.Cli.Commands.Plants;

/// <summary>Runs blocks of rows through a <see cref="ReconcileStream"/>, and hands on what comes out.</summary>
internal sealed class ReconcileStep : IStep
{
    private const int Status = 0, ChiSquare = 1, Dof = 2, Suspects = 3, Alternatives = 4;
    private readonly Invocation _call;
    private readonly ReconcileStream _stream;
    private readonly PlantInput _input;
    private readonly FindingText _text;
    private readonly ResultBlock _table;
    private readonly StreamResults _results = new();
    private readonly bool[] _hasEstimate;
    private double[] _readings = [];
    private bool _hasFailed;

    public ReconcileStep(Invocation call, ReconcileStream stream, PlantInput input, TableSchema data)
    {
        TableColumn[] leading =
            [new("status", IsText: true), new("chi2"), new("dof"), new("suspects", IsText: true), new(
                "alternatives", IsText: true)];
        _call = call;
        _stream = stream;
        _input = input;
        _text = new(stream.Suspects);
        _table = new(new(leading, [.. stream.Columns.Skip(ResultColumns.Tests)]), data);
        _hasEstimate = new bool[stream.Plant.Count];
        Waiting = new(data);
    }

    public TableSchema Schema => _table.Schema;

    public WaitingRows Waiting { get; }

    /// <summary>Follows the stream's events, when it judges through time.</summary>
    public EventLog? Events { get; init; }

    /// <summary>Follows its rows, when each is judged alone.</summary>
    public FindingLog? Episodes { get; init; }

    public ReconcileReport? Report { get; init; }

    public void Push(TableBlock block, TableWriter? writer)
    {
        Span<double> readings = Buffers.Reserve(ref _readings, block.Count * _stream.Plant.Count);
        _input.Gather(block, readings);
        Events?.Expect(block);
        Waiting.Add(block);
        _stream.Judge(readings, _results, block.Times, _call.Run);
        Deliver(writer);
    }

    /// <summary>Ends the series.</summary>
    public void Finish(TableWriter? writer)
    {
        _stream.Finish(_results, _call.Run);
        Deliver(writer);
    }

    public void Summarise(Summary summary)
    {
        IReadOnlyList<PlantVariable> variables = _stream.Plant.Variables;
        if (_hasFailed)
        {
            summary.Line("A row fails when its solution does not settle, or starts outside a formula's domain. "
                + "A 'start' value helps, for each variable that is unmeasured or can be missing.");
        }

        IEnumerable<string> named = Episodes?.Trouble.Ranking.Select(sensor => sensor.Name)
            ?? Events!.Ranking.Select(item => _stream.Suspects[item.Headline.Suspect]);
        string[] meters = [.. named.Take(EventSummary.MostShown)
            .SelectMany(name => variables.Where(variable => variable.Name == name && (variable.Tag ?? name) != name))
            .Select(variable => $"{variable.Name} is {variable.Tag}")];
        if (meters.Length > 0)
        {
            summary.Line($"In the data, {string.Join(", ", meters)}.");
        }

        string[] never = [.. variables.Where((_, j) => !_hasEstimate[j]).Select(variable => variable.Name)];
        if (never.Length > 0 && never.Length < variables.Count)
        {
            summary.Line($"The readings do not determine {Wording.List(never)}: those cells are empty.");
        }
    }

    private void Deliver(TableWriter? writer)
    {
        Events?.Add(_results);
        if (_results.Count == 0)
        {
            return;
        }

        TableBlock keys = Waiting.Take(_results.Count);
        Note();
        Episodes?.Add(keys, _results.Findings);
        Report?.Add(keys, _results);
        writer?.Take(Tabulate(keys));
        keys.Release();
    }

    private void Note()
    {
        for (int row = 0; row < _results.Count; row++)
        {
            _hasFailed |= _results.Findings[row].Status == RowStatus.Failed;
        }

        ReadOnlySpan<double> cells = _results.Values;
        for (int j = 0; j < _hasEstimate.Length; j++)
        {
            for (int at =
                _stream.Layout.Variable(j); !_hasEstimate[j] && at < cells.Length; at += _stream.Columns.Count)
            {
                _hasEstimate[j] = !double.IsNaN(cells[at]);
            }
        }
    }

    private TableBlock Tabulate(TableBlock keys)
    {
        int width = _stream.Columns.Count, values = width - ResultColumns.Tests;
        _table.Reset(keys.Count);
        for (int row = 0; row < keys.Count; row++)
        {
            ReadOnlySpan<double> cells = _results.Values.Slice(row * width, width);
            _table.Number(ChiSquare)[row] = cells[ResultColumns.ChiSquare];
            _table.Number(Dof)[row] = cells[ResultColumns.DegreesOfFreedom];
            cells[ResultColumns.Tests..].CopyTo(_table.Values[(row * values)..]);
        }

        _text.Fill(_results.Findings, _table.Text(Status), _table.Text(Suspects), _table.Text(Alternatives));
        return _table.ToTable(keys);
    }
}
