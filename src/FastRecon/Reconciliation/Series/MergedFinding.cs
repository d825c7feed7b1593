using System.Runtime.InteropServices;

namespace FastRecon.Reconciliation.Series;

/// <summary>Makes one finding of what a row shows by itself and of the faults that last.</summary>
internal sealed class MergedFinding(int meters)
{
    private readonly List<int> _suspects = [], _lasting = [], _other = [];
    private readonly List<double> _biases = [];

    /// <param name="findings">Where it goes.</param>
    /// <param name="row">Its position there.</param>
    /// <param name="own">The row's own finding, whose suspects count only if the status is a fault.</param>
    /// <param name="status">The row's own status.</param>
    /// <param name="score">The score of the raw readings.</param>
    /// <param name="faults">The lasting faults.</param>
    /// <param name="errors">Each suspect's reading minus its estimate, or NaN where it has no reading.</param>
    public void Set(
        Findings findings,
        int row,
        Finding own,
        RowStatus status,
        double score,
        ReadOnlySpan<LastingFault> faults,
        ReadOnlySpan<double> errors)
    {
        _lasting.Clear();
        foreach (ref readonly LastingFault fault in status == RowStatus.Failed ? [] : faults)
        {
            if (!double.IsNaN(errors[fault.Suspect]))
            {
                _lasting.Add(fault.Suspect);
            }
        }

        Join(status == RowStatus.Fault ? own.Suspects : [], _suspects);
        if (_suspects.Count == 0)
        {
            findings.Set(row, status, score);
            return;
        }

        _biases.Clear();
        foreach (int suspect in _suspects)
        {
            _biases.Add(suspect >= meters ? -errors[suspect]
                : _lasting.Contains(suspect) ? errors[suspect]
                : own.Biases[own.Suspects.IndexOf(suspect)]);
        }

        RowStatus whole = _suspects[^1] >= meters || status == RowStatus.Upset ? RowStatus.Upset : RowStatus.Fault;
        findings.Set(row, whole, score, CollectionsMarshal.AsSpan(_suspects), CollectionsMarshal.AsSpan(_biases));
        for (int k = 0; status == RowStatus.Fault && k < own.AlternativeCount; k++)
        {
            Join(own.Alternative(k), _other);
            AddOther(findings, row);
        }

        foreach (ref readonly LastingFault fault in faults)
        {
            for (int k = 0; k < fault.Rivals.Count && _lasting.Contains(fault.Suspect); k++)
            {
                _other.Clear();
                _other.AddRange(_suspects);
                _other.Remove(fault.Suspect);
                Insert(_other, fault.Rivals[k]);
                AddOther(findings, row);
            }
        }
    }

    private static void Insert(List<int> set, int suspect)
    {
        if (set.BinarySearch(suspect) is < 0 and int missing)
        {
            set.Insert(~missing, suspect);
        }
    }

    private void Join(ReadOnlySpan<int> own, List<int> set)
    {
        set.Clear();
        set.AddRange(own);
        foreach (int suspect in _lasting)
        {
            Insert(set, suspect);
        }
    }

    private void AddOther(Findings findings, int row)
    {
        if (_other.Count >= _suspects.Count
            && !CollectionsMarshal.AsSpan(_other).SequenceEqual(CollectionsMarshal.AsSpan(_suspects)))
        {
            findings.AddAlternative(row, CollectionsMarshal.AsSpan(_other));
        }
    }
}
