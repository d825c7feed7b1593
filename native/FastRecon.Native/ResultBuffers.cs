using System.Runtime.InteropServices;
using FastRecon.Reconciliation;

namespace FastRecon.Native;

/// <summary>The caller's buffers for a batch, checked against it.</summary>
internal readonly unsafe ref struct ResultBuffers
{
    private readonly ref CResults _results;
    private readonly Span<RowStatus> _status;
    private readonly Span<double> _score;
    private readonly Span<CSuspect> _suspects;

    /// <param name="pointer">The caller's struct.</param>
    /// <param name="count">The rows that there are results for.</param>
    /// <param name="columns">The values in each.</param>
    /// <param name="rows">The batch that is being read meanwhile, if any.</param>
    public ResultBuffers(CResults* pointer, int count, int columns, Rows rows = default)
    {
        _results = ref Arguments.Sized(pointer, "results");
        if (_results.Rows != (nuint)count || _results.Columns != (nuint)columns)
        {
            throw new CallException(
                $"'results' is sized for {_results.Rows} rows of {_results.Columns}, "
                    + $"but the batch gives {count} of {columns}.");
        }

        int cells = count * columns;
        _status = Arguments.Optional(_results.Status, count);
        _score = Arguments.Optional(_results.Score, count);
        _suspects = Arguments.Span(_results.Suspects, _results.SuspectCapacity, "suspects");
        Estimates = new()
        {
            Values = Arguments.Optional(_results.Values, cells),
            Deviations = Arguments.Optional(_results.Deviations, cells),
            Statistics = Arguments.Optional(_results.Statistics, cells),
            ChiSquare = Arguments.Optional(_results.ChiSquare, count),
            DegreesOfFreedom = Arguments.Optional(_results.DegreesOfFreedom, count),
        };
        RequireApart([
            Extent.Of(rows.Values, "the batch's values"), Extent.Of(rows.Nanoseconds, "the batch's times"),
            Extent.Of(_status, "'status'"), Extent.Of(_score, "'score'"), Extent.Of(_suspects, "'suspects'"),
            Extent.Of(Estimates.Values, "'values'"),
            Extent.Of(Estimates.Deviations, "'deviations'"),
            Extent.Of(Estimates.Statistics, "'statistics'"),
            Extent.Of(Estimates.ChiSquare, "'chi_square'"),
            Extent.Of(Estimates.DegreesOfFreedom, "'degrees_of_freedom'")]);
    }

    public Estimates Estimates { get; }

    public void RequireNoReconciliation(string giver)
    {
        if (_results.Deviations is not null || _results.Statistics is not null
            || _results.ChiSquare is not null || _results.DegreesOfFreedom is not null)
        {
            throw new CallException(
                $"{giver} gives no 'deviations', 'statistics', 'chi_square' or 'degrees_of_freedom'. Leave them NULL.");
        }
    }

    /// <summary>Writes a stream's results from a row on.</summary>
    public void Write(StreamResults results, int first = 0)
    {
        results.Values[^Estimates.Values.Length..].CopyTo(Estimates.Values);
        Write(results.Findings, first);
    }

    public void Write(Findings findings, int first = 0)
    {
        long count = 0;
        for (int row = 0; row < findings.Count - first; row++)
        {
            Finding finding = findings[first + row];
            if (!_status.IsEmpty)
            {
                _status[row] = finding.Status;
            }

            if (!_score.IsEmpty)
            {
                _score[row] = finding.Score;
            }

            if (!finding.Biases.IsEmpty)
            {
                count = WriteSuspects(row, finding, count);
            }
        }

        _results.SuspectCount = (nuint)count;
        if (_results.Suspects is not null && count > _suspects.Length)
        {
            throw new ShortBufferException(
                $"The batch has {count} suspect entries, and 'suspects' holds {_suspects.Length}.");
        }
    }

    private static void RequireApart(ReadOnlySpan<Extent> extents)
    {
        for (int i = 1; i < extents.Length; i++)
        {
            foreach (Extent earlier in extents[..i])
            {
                if (Math.Max(earlier.Start, extents[i].Start) < Math.Min(earlier.End, extents[i].End))
                {
                    throw new CallException($"The buffers overlap: {extents[i].Name} and {earlier.Name}.");
                }
            }
        }
    }

    private long WriteSuspects(int row, Finding finding, long count)
    {
        for (int set = 0; set <= finding.AlternativeCount; set++)
        {
            ReadOnlySpan<int> columns = set == 0 ? finding.Suspects : finding.Alternative(set - 1);
            for (int k = 0; k < columns.Length; k++, count++)
            {
                if (count < _suspects.Length)
                {
                    _suspects[(int)count] = new(row, set, columns[k], set == 0 ? finding.Biases[k] : double.NaN);
                }
            }
        }

        return count;
    }

    private readonly record struct Extent(nuint Start, nuint End, string Name)
    {
        public static Extent Of<T>(ReadOnlySpan<T> buffer, string name) where T : unmanaged
        {
            fixed (T* start = &MemoryMarshal.GetReference(buffer))
            {
                return new((nuint)start, (nuint)(start + buffer.Length), name);
            }
        }
    }
}
