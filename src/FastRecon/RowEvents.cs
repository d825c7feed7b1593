using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastRecon;

/// <summary>
/// How many quiet rows an event outlives, and for how many it may still be taken back once it has ended.
/// </summary>
internal readonly record struct EventPace(int Gap, int Hold)
{
    public static EventPace Immediate => new(0, 0);

    /// <summary>A fault near its limit flickers.</summary>
    public static EventPace Bridging => new(3, 0);

    /// <summary>Long enough for a leak or a transient to explain the meters that were blamed at its start.</summary>
    public static EventPace Revisable => new(3, 32);
}

/// <summary>
/// Joins the findings of single rows into events: one for each suspect, and one for a run that blames none.
/// </summary>
/// <param name="meters">The suspects from this position on are nodes that leak.</param>
/// <param name="pace">When an event ends, and when it comes out.</param>
/// <param name="seesNoise">Whether errors that scatter are the meter's own, and not those of its estimates.</param>
internal sealed class RowEvents(int meters, EventPace pace, bool seesNoise = true)
{
    // Trouble of up to three rows is over before it has a shape.
    private const int LongestSpike = 3, Nobody = -1;

    // An event may outlast the frozen readings by a few rows, until a reference shows that they are over.
    private const double StuckShare = 0.75;
    private const int LongSpell = 24;
    private readonly List<Spell> _open = [];
    private readonly List<SensorEvent> _ended = [];
    private long _lastRow = -1;

    public void Add(Moment now, Finding finding, ReadOnlySpan<double> readings)
    {
        ReadOnlySpan<int> suspects = finding.Suspects;
        if (suspects.IsEmpty)
        {
            Add(now, finding.Status, finding.Score);
        }

        for (int k = 0; k < suspects.Length; k++)
        {
            Blame(now, finding, k, suspects[k] < meters ? readings[suspects[k]] : double.NaN);
        }
    }

    /// <summary>Notes a row that blames nothing.</summary>
    public void Add(Moment now, RowStatus status, double score)
    {
        if (status != RowStatus.Ok)
        {
            Extend(now, Nobody, status, score);
        }
    }

    /// <summary>Notes one of a finding's suspects.</summary>
    public void Blame(Moment now, Finding finding, int position, double reading)
    {
        int suspect = finding.Suspects[position];
        ref Spell spell = ref Extend(now, suspect, suspect < meters ? RowStatus.Fault : RowStatus.Upset, finding.Score);
        spell.Repeats += reading == spell.Reading ? 1 : 0;
        spell.HasTruthMoved |= spell.Rows > 1 && finding.Biases[position] != spell.Error;
        spell.Reading = reading;
        spell.Error = finding.Biases[position];
        spell.Errors.Add(now.Row, finding.Biases[position]);
        for (int k = 0; k < finding.AlternativeCount; k++)
        {
            ReadOnlySpan<int> other = finding.Alternative(k);
            int newcomer = other.IndexOfAnyExcept(finding.Suspects);
            if (newcomer >= 0 && !other.Contains(suspect))
            {
                spell.Votes.Add(other[newcomer]);
            }
        }
    }

    /// <summary>Takes back the events from a row on that something else has explained.</summary>
    /// <param name="from">The row.</param>
    /// <param name="explains">Whether it explains a suspect, which is -1 for an upset.</param>
    public void Retract(long from, Func<int, bool> explains)
    {
        _open.RemoveAll(spell => spell.Last.Row >= from && Covers(spell.Status, spell.Suspect));
        _ended.RemoveAll(found => found.LastRow >= from && Covers(found.Status, found.Suspect));

        bool Covers(RowStatus status, int suspect) => status is RowStatus.Fault or RowStatus.Upset && explains(suspect);
    }

    /// <summary>
    /// Ends a row: closes the events that it has outlived, and gives out those that can no longer change.
    /// </summary>
    public void Release(long row, StreamResults results)
    {
        _lastRow = row;
        for (int k = 0; k < _open.Count; k++)
        {
            if (row - _open[k].Last.Row > (_open[k].Status is RowStatus.Fault or RowStatus.Upset ? pace.Gap : 0))
            {
                _ended.Add(Describe(_open[k], isOpen: false));
                _open.RemoveAt(k--);
            }
        }

        while (_ended.Count > 0 && row - _ended[0].LastRow > pace.Hold)
        {
            results.Add(_ended[0]);
            _ended.RemoveAt(0);
        }
    }

    public IEnumerable<SensorEvent> Unfinished() =>
        _ended.Concat(_open.Select(spell => Describe(spell, isOpen: spell.Last.Row == _lastRow || spell.MayGoOn)));

    public void Transfer(StateCodec codec)
    {
        codec.List(_open);
        codec.List(_ended);
        codec.Value(ref _lastRow);
    }

    private ref Spell Extend(Moment now, int suspect, RowStatus status, double score)
    {
        int at = 0;
        while (at < _open.Count && (_open[at].Suspect != suspect || _open[at].Status != status))
        {
            at++;
        }

        if (at == _open.Count)
        {
            _open.Add(new() { Suspect = suspect, Status = status, First = now, Peak = score, Reading = double.NaN });
        }

        ref Spell spell = ref CollectionsMarshal.AsSpan(_open)[at];
        spell.Last = now;
        spell.Peak = double.MaxNumber(spell.Peak, score);
        spell.Rows++;
        return ref spell;
    }

    private SensorEvent Describe(Spell spell, bool isOpen)
    {
        FaultKind kind = spell switch
        {
            { Suspect: Nobody } => FaultKind.None,
            _ when spell.Suspect >= meters => FaultKind.Leak,
            { Rows: <= LongestSpike } => isOpen ? FaultKind.Bias : FaultKind.Spike,
            _ when spell.Repeats >= StuckShare * (spell.Rows - 1) && spell.HasTruthMoved => FaultKind.Stuck,
            _ when spell.Errors.IsDrifting() => FaultKind.Drift,
            { Errors.IsErratic: true } when seesNoise => FaultKind.Noise,
            _ => FaultKind.Bias,
        };
        return new()
        {
            Status = spell.Status,
            Kind = kind,
            Suspect = spell.Suspect,
            Unit = -1,
            FirstRow = spell.First.Row,
            LastRow = spell.Last.Row,
            Start = spell.First.Time,
            End = spell.Last.Time,
            Size = spell.Errors.Size(kind),
            PeakScore = spell.Peak,
            IsOpen = isOpen,
            Rivals = spell.Votes.Majority(spell.Rows),
        };
    }

    private struct Spell
    {
        public Moment First, Last;
        public long Rows, Repeats;
        public double Peak, Reading, Error;
        public ErrorTrend Errors;
        public Votes Votes;
        public int Suspect;
        public RowStatus Status;
        public bool HasTruthMoved;

        /// <summary>Whether a few quiet rows say little: it has lasted long, or has outlived some before.</summary>
        public readonly bool MayGoOn => Rows > LongSpell || (Rows > LongestSpike && Rows <= Last.Row - First.Row);
    }

    /// <summary>In how many rows each of the first few rivals could have taken a suspect's place.</summary>
    [InlineArray(2 * SensorEvent.MostAlternatives)]
    private struct Votes
    {
        private Vote _first;

        public void Add(int rival)
        {
            foreach (ref Vote vote in this)
            {
                if (vote.Rows == 0 || vote.Rival == rival)
                {
                    vote = new(rival, vote.Rows + 1);
                    return;
                }
            }
        }

        public readonly Rivals Majority(long rows)
        {
            Rivals rivals = default;
            foreach (Vote vote in this)
            {
                if (2 * vote.Rows > rows)
                {
                    rivals.Add((int)vote.Rival);
                }
            }

            return rivals;
        }
    }

    private readonly record struct Vote(long Rival, long Rows);
}
