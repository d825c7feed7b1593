using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FastRecon.Reconciliation.Series;

/// <summary>A meter whose test has been off to one side since a row, by more than its noise explains.</summary>
internal readonly record struct Lead(int Meter, long FirstRow, double Statistic);

/// <summary>
/// Gathers each meter's test over the rows, in Page's cumulative sums for a small and a large shift each way.
/// </summary>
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
    private readonly Sums[] _sums = new Sums[meters];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int meter, long row, double test) => _sums[meter].Add(row, test);

    public void Forget(int meter) => _sums[meter] = default;

    /// <summary>The strongest lead above the limit, if there is one.</summary>
    public Lead? Strongest(double limit)
    {
        Lead? best = null;
        for (int meter = 0; meter < meters; meter++)
        {
            ref Sums sums = ref _sums[meter];

            // Noise only ever lowers the statistic, so most sums need no look at it.
            for (uint high = sums.Above(limit); high != 0; high &= high - 1)
            {
                int k = (int)uint.TrailingZeroCount(high);
                double total = sums.Total[k], rows = sums.Rows[k];
                double plain = total * total / rows;
                double statistic = plain / noise.Inflation(meter, (long)rows);
                if (statistic > limit && total > rows * UsualOffset * noise.Lasting(meter))
                {
                    sums.Bar = sums.Bar.WithElement(k, Growth * plain);
                    best = statistic > (best?.Statistic ?? 0) ? new(meter, (long)sums.FirstRow[k], statistic) : best;
                }
            }
        }

        return best;
    }

    public void Transfer(StateCodec codec) => codec.Values<Sums>(_sums);

    /// <summary>
    /// A meter's four sums side by side. Noise restarts them at random, which no branch could foresee.
    /// </summary>
    private struct Sums
    {
        public Vector256<double> Total, Rows, FirstRow, Bar;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(long row, double test)
        {
            Vector256<double> tolls = Vector256.Create(SmallToll, SmallToll, LargeToll, LargeToll);
            Vector256<double> total = Total + (test * Vector256.Create(1.0, -1, 1, -1));
            Vector256<double> rows = Rows + Vector256<double>.One;
            Vector256<double> goesOn = Vector256.GreaterThan(total, tolls * rows);
            FirstRow = Vector256.ConditionalSelect(Vector256.IsZero(Rows), Vector256.Create((double)row), FirstRow);
            Total = total & goesOn;
            Rows = rows & goesOn;
            Bar &= goesOn;
        }

        /// <summary>A bit for each sum that is long enough, and above both the limit and its own bar.</summary>
        public readonly uint Above(double limit)
        {
            Vector256<double> least = Rows * Vector256.MaxNative(Bar, Vector256.Create(limit));
            Vector256<double> isLong = Vector256.GreaterThanOrEqual(Rows, Vector256.Create((double)LeastRows));
            return (isLong & Vector256.GreaterThan(Total * Total, least)).ExtractMostSignificantBits();
        }
    }
}
