using FastRecon.Monitoring;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

public class AnalysisTests
{
    private readonly LatentPlant _plant = new(9, 4, seed: 31);
    private readonly PcaModel _model;
    private readonly double[] _spread;
    private readonly double[][] _correlation;

    public AnalysisTests()
    {
        _model = _plant.Next(4000).Fit(new() { Components = 4 });
        _spread = [.. _model.CovarianceRows().Select((row, j) => Math.Sqrt(row[j]))];
        _correlation = Algebra.Build(9, 9, (i, j) => _model.Covariance(i)[j] / (_spread[i] * _spread[j]));
    }

    [Fact]
    public void Nine_tags_with_four_components_have_255_reconstructions()
    {
        ModelAnalysis analysis = new(_model);
        Assert.Equal(255, analysis.Reconstructions);
        Assert.InRange(analysis.UsefulReconstructions, 200, 255);
    }

    [Fact]
    public void Isolability_matches_the_reference()
    {
        ModelAnalysis analysis = new(_model);
        (int[], int[])[] pairs = [([0], [1]), ([4], [8]), ([0, 2], [1, 2]), ([0, 1, 5], [0, 2, 5])];
        Assert.All(pairs, pair => Close.Equal(
            Pca.Isolability(_correlation, 4, pair.Item1, pair.Item2),
            analysis.Isolability(pair.Item1, pair.Item2),
            1e-8));
        Assert.Equal(0, analysis.Isolability([0, 1, 2, 3, 4], [4, 5, 6, 7, 8]), 1e-6);
    }

    [Fact]
    public void The_detectable_bias_alarms_nine_times_in_ten_and_the_reconstruction_error_is_as_stated()
    {
        (TagAnalysis tag, Table rows) = (new ModelAnalysis(_model).Tags[2], _plant.Next(5000));
        Assert.Equal(
            0.9, _model.Check(rows.Change((_, j, x) => j == 2 ? x + tag.DetectableBias : x)).Found.AlarmRate(), 0.03);
        (Findings found, Table filled) = _model.Check(rows.Change((_, j, x) => j == 2 ? double.NaN : x));
        Table errors = filled.Change((i, j, x) => x - rows[i, j]).Where(row => found[row].Status == RowStatus.Ok);
        Close.Equal(tag.ReconstructionError, errors.Spread(2), 0.05);
    }

    [Fact]
    public void A_tag_that_nothing_explains_has_no_redundancy()
    {
        Random random = new(32);
        ModelAnalysis analysis = new(_plant.Next(1000).WithColumn("alone", _ => random.Normal()).Fit());
        Assert.Equal(["alone"], analysis.Tags.Where(tag => !tag.HasRedundancy).Select(tag => tag.Name));
    }

    [Fact]
    public void The_vre_curve_matches_the_reference() =>
        Close.Equal(
            Enumerable.Range(1, 8).Select(components => Pca.Vre(_correlation, components)),
            new PrincipalSpace(_model).ReconstructionErrorCurve);

    [Fact]
    public void T2_and_spe_match_the_reference()
    {
        double[] row = _plant.Next(1).Values, t2 = new double[1], spe = new double[1];
        (double[] values, double[][] axes) = Algebra.Eigen(_correlation);
        double[] scores = Algebra.Times(axes, Standardised(row));
        new PrincipalSpace(_model).Statistics(row, t2, spe);
        Close.Equal(scores[..4].Zip(values, (score, variance) => score * score / variance).Sum(), t2[0]);
        Close.Equal(scores[4..].Sum(score => score * score), spe[0]);
    }

    [Fact]
    public void A_structured_residual_matches_the_reference_and_is_blind_to_its_own_variable_only()
    {
        PrincipalSpace space = new(_model);
        double[] row = _plant.Next(1).Values, sound = new double[9], faulty = new double[9];
        Assert.Equal(row[3], space.StructuredResidual(row, 3, sound), 0.6);
        Close.Equal(
            Pca.StructuredResidual(_correlation, 4, Standardised(row), 3).Zip(_spread, (z, spread) => z * spread),
            sound);

        row[3] += 50;
        space.StructuredResidual(row, 3, faulty);
        Assert.Equal(sound, faulty);
        space.StructuredResidual(row, 4, faulty);
        Assert.InRange(faulty.Max(Math.Abs), 5, 50);
    }

    private double[] Standardised(double[] row) => [.. row.Select((x, j) => (x - _model.Center[j]) / _spread[j])];
}
