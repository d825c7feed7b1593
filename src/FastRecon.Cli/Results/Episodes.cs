using FastRecon.Cli.State;
using FastRecon.IO;

namespace FastRecon.Cli.Results;

/// <summary>Consecutive rows with the same status and the same suspects.</summary>
internal sealed class Episode(RowName start, RowStatus status, int[] suspects)
{
    private readonly double[] _biasSums = new double[suspects.Length];

    public RowName Start { get; } = start;

    public RowName End { get; private set; }

    public RowStatus Status { get; } = status;

    public int[] Suspects { get; } = suspects;

    public long Rows { get; private set; }

    public double PeakScore { get; private set; } = double.NaN;

    public static Episode Restore(BinaryReader state)
    {
        int[] suspects = [.. Enumerable.Range(0, state.ReadInt32()).Select(_ => state.ReadInt32())];
        Episode episode = new(state.ReadRowName(), (RowStatus)state.ReadInt32(), suspects)
        {
            End = state.ReadRowName(),
            Rows = state.ReadInt64(),
            PeakScore = state.ReadDouble(),
        };
        foreach (ref double sum in episode._biasSums.AsSpan())
        {
            sum = state.ReadDouble();
        }

        return episode;
    }

    public void Save(BinaryWriter state)
    {
        state.Write(Suspects.Length);
        Array.ForEach(Suspects, state.Write);
        state.Write(Start);
        state.Write((int)Status);
        state.Write(End);
        state.Write(Rows);
        state.Write(PeakScore);
        Array.ForEach(_biasSums, state.Write);
    }

    /// <summary>The mean bias of one of the <see cref="Suspects"/>, in its own units.</summary>
    public double Bias(int suspect) => _biasSums[suspect] / Rows;

    public bool Continues(Finding next) => next.Status == Status && next.Suspects.SequenceEqual(Suspects);

    public void Add(RowName row, Finding next)
    {
        End = row;
        Rows++;
        PeakScore = double.MaxNumber(PeakScore, next.Score);
        for (int i = 0; i < _biasSums.Length; i++)
        {
            _biasSums[i] += next.Biases[i];
        }
    }
}

/// <summary>Merges the rows that are not ok into episodes, across the blocks that they arrive in.</summary>
/// <param name="ended">Receives each episode when it is over.</param>
internal sealed class Episodes(Action<Episode> ended) : ISaved
{
    /// <summary>The episode of the last row, if it has one.</summary>
    public Episode? Open { get; private set; }

    public void Add(TableBlock block, Findings findings)
    {
        for (int row = 0; row < findings.Count; row++)
        {
            Finding finding = findings[row];
            if (Open?.Continues(finding) == false)
            {
                Close();
            }

            if (finding.Status != RowStatus.Ok)
            {
                Open ??= new(block.NameOf(row), finding.Status, [.. finding.Suspects]);
                Open.Add(block.NameOf(row), finding);
            }
        }
    }

    public void Close()
    {
        if (Open is not null)
        {
            ended(Open);
        }

        Open = null;
    }

    public void Save(BinaryWriter state)
    {
        state.Write(Open is not null);
        Open?.Save(state);
    }

    public void Restore(BinaryReader state) => Open = state.ReadBoolean() ? Episode.Restore(state) : null;
}
