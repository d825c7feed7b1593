namespace FastRecon.Reconciliation.Series;

/// <summary>A meter whose test has been off to one side since a row, by more than its noise explains.</summary>
internal readonly record struct Lead(int Meter, long FirstRow, double Statistic);

/// <summary>Gathers each meter's test over the rows, in Page's cumulative sums for a small and a large shift each way.</summary>
internal sealed class Evidence(int meters, TestNoise noise)
{
    /// <summary>Shorter trouble is left to the search of single rows.</summary>
    public const int LeastRows = 6;

    // What each row must bring, in deviations: half of a 1-sigma bias on a poorly checked meter, and of a plain fault.
    private const double SmallToll = 0.15, LargeToll = 1.5;

    // Offsets that are all within their sigmas seldom move a test by more of their deviations.
    private const double UsualOffset = 2;

    // A lead that came to nothing must grow by this much before it is followed again.
    private const double Growth = 1.25;
    private const int SumsEach = 4;
    private readonly Sum[] _sums = new Sum[SumsEach * meters];

    public void Add(int meter, long row, double test)
    {
        Span<Sum> sums = _sums.AsSpan(SumsEach * meter, SumsEach);
        sums[0].Add(row, test, SmallToll);
        sums[1].Add(row, -test, SmallToll);
        sums[2].Add(row, test, LargeToll);
        sums[3].Add(row, -test, LargeToll);
    }

    public void Forget(int meter) => Array.Clear(_sums, SumsEach * meter, SumsEach);

    /// <summary>The strongest lead above the limit, if there is one.</summary>
    public Lead? Strongest(double limit)
    {
        Lead? best = null;
        for (int k = 0; k < _sums.Length; k++)
        {
            ref Sum sum = ref _sums[k];

            // Noise only ever lowers the statistic, so most sums need no look at it.
            if (sum.Rows < LeastRows || sum.Total * sum.Total <= sum.Rows * Math.Max(limit, sum.Bar))
            {
                continue;
            }

            int meter = k / SumsEach;
            double plain = sum.Total * sum.Total / sum.Rows, statistic = plain / noise.Inflation(meter, sum.Rows);
            if (statistic > limit && sum.Total > sum.Rows * UsualOffset * noise.Lasting(meter))
            {
                sum.Bar = Growth * plain;
                best = statistic > (best?.Statistic ?? 0) ? new(meter, sum.FirstRow, statistic) : best;
            }
        }

        return best;
    }

    public void Transfer(StateCodec codec) => codec.Values<Sum>(_sums);

    private struct Sum
    {
        public double Total, Bar;
        public long Rows, FirstRow;

        public void Add(long row, double test, double toll)
        {
            FirstRow = Rows == 0 ? row : FirstRow;
            Total += test;
            Rows++;
            if (Total <= toll * Rows)
            {
                this = default;
            }
        }
    }
}
