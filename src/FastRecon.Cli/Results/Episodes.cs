using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>Consecutive rows with the same status and the same suspects.</summary>
internal sealed class Episode(RowName start, Finding finding)
{
    private readonly double[] _biasSums = new double[finding.Suspects.Length];

    public RowName Start { get; } = start;

    public RowName End { get; private set; }

    public RowStatus Status { get; } = finding.Status;

    public int[] Suspects { get; } = [.. finding.Suspects];

    public long Rows { get; private set; }

    public double PeakScore { get; private set; } = double.NaN;

    /// <summary>The mean bias of one of the <see cref="Suspects"/>, in its own units.</summary>
    public double Bias(int suspect) => _biasSums[suspect] / Rows;

    public bool Continues(Finding next) => next.Status == Status && next.Suspects.SequenceEqual(Suspects);

    public void Add(RowName row, Finding next)
    {
        (End, Rows, PeakScore) = (row, Rows + 1, double.MaxNumber(PeakScore, next.Score));
        for (int i = 0; i < _biasSums.Length; i++)
        {
            _biasSums[i] += next.Biases[i];
        }
    }
}

/// <summary>Merges the rows that are not ok into episodes, across the blocks that they arrive in.</summary>
/// <param name="ended">Receives each episode when it is over.</param>
internal sealed class Episodes(Action<Episode> ended)
{
    private Episode? _open;

    public void Add(TableBlock block, Findings findings)
    {
        for (int row = 0; row < findings.Count; row++)
        {
            Finding finding = findings[row];
            if (_open?.Continues(finding) == false)
            {
                Close();
            }

            if (finding.Status != RowStatus.Ok)
            {
                (_open ??= new(block.NameOf(row), finding)).Add(block.NameOf(row), finding);
            }
        }
    }

    public void Close()
    {
        if (_open is not null)
        {
            ended(_open);
        }

        _open = null;
    }
}
