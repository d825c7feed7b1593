using System.Runtime.InteropServices;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Judges each row of a unit alone, as the papers do, and gathers the rows that blame a sensor into events.
/// </summary>
internal sealed class RowJudge : UnitJudge
{
    private readonly PcaModel _model;
    private readonly int _siteTags;

    // For each tag of the model: its column in the site, and whether this unit may blame it.
    private readonly int[] _columns;
    private readonly bool[] _isOwn, _isSensor;
    private readonly Incident[] _incidents;
    private readonly List<int> _open;
    private double[] _readings = [], _validated = [];

    /// <param name="model">The robust model of the rows.</param>
    /// <param name="site">The site that it is part of.</param>
    /// <param name="unit">Its unit, or null when it is the model of whole rows.</param>
    /// <param name="number">The position of that unit, or -1.</param>
    public RowJudge(PcaModel model, SiteModel site, SiteUnit? unit, int number)
        : base(number)
    {
        _model = model;
        _siteTags = site.Tags.Count;
        _columns = [.. model.Tags.Select(site.ColumnOf)];
        _isOwn = [.. model.Tags.Select(tag => unit?.Borrowed.Contains(tag) != true)];
        _isSensor = [.. model.Tags.Select((tag, j) => _isOwn[j] && !site.Trusted.Contains(tag))];
        _incidents = new Incident[model.Tags.Count];
        _open = new(model.Tags.Count);
    }

    public override int ContextRows => _model.ContextRows;

    /// <summary>What the model found in the last slab, by its own tags.</summary>
    public Findings Findings { get; } = new();

    public override void Transfer(StateCodec codec)
    {
        base.Transfer(codec);
        codec.Values<Incident>(_incidents);
        codec.List(_open);
    }

    public override IEnumerable<SensorEvent> Unfinished(long lastRow) => base.Unfinished(lastRow)
        .Concat(
            _open.Select(tag => _incidents[tag].ToEvent(_columns[tag], Number, _incidents[tag].LastRow == lastRow)));

    public override void Judge(in Slab slab, RunOptions run)
    {
        int n = _columns.Length;
        Log.Reset(slab.Count);
        ReadOnlySpan<double> readings = Gather(slab.Series.Values);
        _validated = _validated.Length < slab.Count * n ? new double[slab.Count * n] : _validated;
        _model.Diagnose(
            readings, slab.Context, Findings, _validated.AsSpan(0, slab.Count * n), slab.Series.Times, run.Quiet);
        for (int i = 0; i < slab.Count; i++)
        {
            Finding finding = Findings[i];
            RowStatus status = finding.Status == RowStatus.Fault ? Charge(slab, i, finding) : finding.Status;
            if (status != RowStatus.Upset || finding.Status == RowStatus.Upset)
            {
                Repair(i, readings.Slice((slab.Context + i) * n, n), _validated.AsSpan(i * n, n));
            }

            Record(slab, i, status, finding.Score);
            CloseOld(i, slab.FirstRow + i);
        }
    }

    private ReadOnlySpan<double> Gather(ReadOnlySpan<double> site)
    {
        int cells = site.Length / _siteTags * _columns.Length;
        _readings = _readings.Length < cells ? new double[cells] : _readings;
        for (int row = 0, at = 0; at < cells; row += _siteTags)
        {
            foreach (int column in _columns)
            {
                _readings[at++] = site[row + column];
            }
        }

        return _readings.AsSpan(0, cells);
    }

    /// <summary>A row that only an input would explain is an upset, since an input is never blamed.</summary>
    private RowStatus Charge(in Slab slab, int position, Finding finding)
    {
        foreach (int tag in finding.Suspects)
        {
            if (!_isSensor[tag])
            {
                return RowStatus.Upset;
            }
        }

        for (int k = 0; k < finding.Suspects.Length; k++)
        {
            int tag = finding.Suspects[k];
            Rivals rivals = RivalsOf(finding, tag);
            Log.Charges.Add(new(position, _columns[tag], finding.Biases[k], rivals));
            if (!_incidents[tag].IsOpen)
            {
                _incidents[tag].Open(RowStatus.Fault, slab[position], slab.FirstRow + position, Cause.None, rivals);
                _open.Add(tag);
            }

            _incidents[tag].Add(slab[position], finding.Score, finding.Biases[k]);
        }

        return RowStatus.Fault;
    }

    /// <summary>The sensors that take this one's place in an alternative that is otherwise the same.</summary>
    private Rivals RivalsOf(Finding finding, int tag)
    {
        Rivals rivals = default;
        for (int i = 0; i < finding.AlternativeCount; i++)
        {
            ReadOnlySpan<int> set = finding.Alternative(i);
            int newcomer = set.IndexOfAnyExcept(finding.Suspects);
            if (newcomer >= 0 && newcomer == set.LastIndexOfAnyExcept(finding.Suspects) && !set.Contains(tag)
                && _isSensor[set[newcomer]])
            {
                rivals.Add(_columns[set[newcomer]]);
            }
        }

        return rivals;
    }

    private void Repair(int position, ReadOnlySpan<double> readings, ReadOnlySpan<double> validated)
    {
        if (MemoryMarshal.AsBytes(readings).SequenceEqual(MemoryMarshal.AsBytes(validated)))
        {
            return;
        }

        for (int j = 0; j < readings.Length; j++)
        {
            if (_isOwn[j] && !readings[j].Equals(validated[j]))
            {
                Log.Repairs.Add(new(position, _columns[j], validated[j]));
            }
        }
    }

    private void CloseOld(int position, long row)
    {
        for (int i = 0; i < _open.Count; i++)
        {
            ref Incident incident = ref _incidents[_open[i]];
            if (incident.IsOver(row))
            {
                Log.Ended.Add(new(position, incident.ToEvent(_columns[_open[i]], Number, isOpen: false)));
                incident.Close();
                _open.RemoveAt(i--);
            }
        }
    }
}
