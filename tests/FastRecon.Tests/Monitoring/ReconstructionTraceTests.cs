using FastRecon.Monitoring;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

/// <summary>The papers' indicators, on the seven signals of Ragot (2021, section 4.5).</summary>
public class ReconstructionTraceTests
{
    private const int Size = 7, Rank = 3;
    private readonly Table _data;
    private readonly int[] _faulty;
    private readonly PcaModel _model;

    public ReconstructionTraceTests()
    {
        (_data, _faulty) = SevenVariables.Simulate(seed: 1);
        _model = _data.Where(row => _faulty[row] < 0).Fit(new() { Method = PcaMethod.Classical, Components = Rank });
    }

    [Fact]
    public void Summed_projections_match_the_reference_and_single_out_the_faulty_variable()
    {
        double[] indicator = new double[_data.Rows];
        double[] spread = [.. _model.CovarianceRows().Select((row, j) => Math.Sqrt(row[j]))];
        double[][] correlation = Algebra.Build(Size, Size, (i, j) => _model.Covariance(i)[j] / (spread[i] * spread[j]));
        Table sums = _data.Copy();
        new PrincipalSpace(_model).SummedProjections(_data.Values, indicator, sums.Values);

        double[] z = [.. _data.Row(15).Select((x, j) => (x - _model.Center[j]) / spread[j])];
        Close.Equal(
            Enumerable.Range(0, Size).Select(j => Pca.StructuredResidual(correlation, Rank, z, j).Sum(Math.Abs)),
            sums.Row(15),
            1e-8);
        Close.Equal(sums.ToRows().Select(row => row.Sum()), indicator);
        double limit = 2 * indicator.Where((_, row) => _faulty[row] < 0).Max();
        Assert.Equal(
            _faulty, sums.ToRows().Select((own, row) => indicator[row] > limit ? Array.IndexOf(own, own.Min()) : -1));
    }

    [Fact]
    public void The_distance_of_a_reconstruction_matches_the_reference_and_ignores_its_own_variables()
    {
        PrincipalSpace space = new(_model);
        double[] distances = new double[_data.Rows];
        space.ReconstructionDistances(_data.Spoil(4, ..50, (_, _) => double.NaN).Values, [4, 1], distances);
        Close.Equal(
            _data.ToRows().Select(row =>
                Pca.Reconstruct(_model.CovarianceRows(), Algebra.Minus(row, [.. _model.Center]), [1, 4]).Distance),
            distances,
            1e-8);
        Assert.Equal(
            _faulty.Select(tag => tag is not (-1 or 1 or 4)),
            distances.Select(distance => distance > 2 * _model.Limit));
        Assert.Throws<ArgumentException>(() => space.ReconstructionDistances(_data.Values, [Size], distances));
    }
}
