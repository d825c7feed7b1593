using System.Runtime.InteropServices;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Makes the site's findings of those of its units: a fault if any sensor is named, else an upset if any unit is.
/// </summary>
internal sealed class Verdicts
{
    private const int MostAlternatives = 8;
    private readonly List<Charge> _charges = [];
    private readonly List<Ending> _endings = [];
    private readonly List<int> _suspects = [], _alternative = [];
    private readonly List<double> _biases = [];

    /// <summary>Sets the findings of a slab, repairs its values, and adds its events.</summary>
    /// <param name="judges">The units, each with the log of that slab.</param>
    /// <param name="first">The position of the slab's first row in the results.</param>
    /// <param name="count">Its number of rows.</param>
    /// <param name="results">Its values hold the readings.</param>
    public void Merge(UnitJudge[] judges, int first, int count, StreamResults results)
    {
        Span<double> cells = results.Cells;
        int columns = cells.Length / results.Count;
        _charges.Clear();
        _endings.Clear();
        foreach (UnitJudge judge in judges)
        {
            _charges.AddRange(CollectionsMarshal.AsSpan(judge.Log.Charges));
            _endings.AddRange(CollectionsMarshal.AsSpan(judge.Log.Ended));
            foreach (Repair repair in judge.Log.Repairs)
            {
                cells[((first + repair.Row) * columns) + repair.Column] = repair.Value;
            }
        }

        _charges.Sort();
        _endings.Sort();
        foreach (Ending ending in _endings)
        {
            results.Add(ending.Event);
        }

        ReadOnlySpan<Charge> rest = CollectionsMarshal.AsSpan(_charges);
        for (int row = 0; row < count; row++)
        {
            (RowStatus status, double score) = Worst(judges, row);
            int charged = 0;
            while (charged < rest.Length && rest[charged].Row == row)
            {
                charged++;
            }

            if (charged == 0)
            {
                results.Findings.Set(first + row, status, score);
            }
            else if (judges is [RowJudge { Number: < 0 } whole])
            {
                Copy(whole.Findings[row], results.Findings, first + row);
            }
            else
            {
                SetFault(results.Findings, first + row, score, rest[..charged]);
            }

            rest = rest[charged..];
        }
    }

    /// <summary>A model of whole rows has alternatives that differ in several sensors, which no charge holds.</summary>
    private static void Copy(Finding finding, Findings findings, int row)
    {
        findings.Set(row, finding.Status, finding.Score, finding.Suspects, finding.Biases);
        for (int i = 0; i < finding.AlternativeCount; i++)
        {
            findings.AddAlternative(row, finding.Alternative(i));
        }
    }

    private static (RowStatus Status, double Score) Worst(UnitJudge[] judges, int row)
    {
        RowStatus status = RowStatus.NoData;
        double score = double.NaN;
        foreach (UnitJudge judge in judges)
        {
            RowStatus own = judge.Log.Statuses[row];
            status = own == RowStatus.Upset || status == RowStatus.NoData ? own : status;
            score = double.MaxNumber(score, judge.Log.Scores[row]);
        }

        return (status, score);
    }

    private void SetFault(Findings findings, int row, double score, ReadOnlySpan<Charge> charges)
    {
        _suspects.Clear();
        _biases.Clear();
        foreach (ref readonly Charge charge in charges)
        {
            _suspects.Add(charge.Column);
            _biases.Add(charge.Bias);
        }

        findings.Set(
            row, RowStatus.Fault, score, CollectionsMarshal.AsSpan(_suspects), CollectionsMarshal.AsSpan(_biases));
        for (int k = 0, listed = 0; k < charges.Length; k++)
        {
            for (int i = 0; i < charges[k].Rivals.Count && listed < MostAlternatives; i++)
            {
                if (!_suspects.Contains(charges[k].Rivals[i]))
                {
                    findings.AddAlternative(row, Swapped(k, charges[k].Rivals[i]));
                    listed++;
                }
            }
        }
    }

    private ReadOnlySpan<int> Swapped(int place, int rival)
    {
        _alternative.Clear();
        _alternative.AddRange(CollectionsMarshal.AsSpan(_suspects));
        _alternative[place] = rival;
        _alternative.Sort();
        return CollectionsMarshal.AsSpan(_alternative);
    }
}
