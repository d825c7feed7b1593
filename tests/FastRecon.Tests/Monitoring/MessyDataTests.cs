using FastRecon.Monitoring;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

public class MessyDataTests
{
    private readonly LatentPlant _plant = new(10, 2, seed: 11);
    private readonly Random _random = new(11);

    [Theory]
    [InlineData(PcaMethod.Robust)]
    [InlineData(PcaMethod.ScaleM)]
    [InlineData(PcaMethod.Classical)]
    public void No_row_needs_to_be_complete(PcaMethod method) =>
        AssertUseful(
            rows => rows.Change((row, tag, x) => tag == row % 10 || _random.NextDouble() < 0.1 ? double.NaN : x),
            new() { Method = method });

    [Fact]
    public void Gaps_are_filled_with_their_conditional_means()
    {
        PcaModel model = _plant.Next(500).Fit();
        double[] row = _plant.Next(1).Change((_, tag, x) => tag is 2 or 7 ? double.NaN : x).Values;
        double[] validated = new double[10];
        Assert.Equal(RowStatus.Ok, model.Diagnose(row, validated).Status);
        Close.Equal(
            Pca.Reconstruct(model.CovarianceRows(), Algebra.Minus(row, [.. model.Center]), [2, 7]).Row,
            Algebra.Minus(validated, [.. model.Center]));
        Assert.Equal(row[3], validated[3]);
    }

    [Fact]
    public void A_row_with_too_few_readings_is_not_judged()
    {
        double[] row = [1, .. Enumerable.Repeat(double.NaN, 9)], validated = new double[10];
        Assert.Equal(RowStatus.NoData, _plant.Next(500).Fit().Diagnose(row, validated).Status);
        Assert.Equal(row, validated);
    }

    [Fact]
    public void Dead_tags_are_set_aside_with_a_reason_and_pass_through()
    {
        PcaModel model = AssertUseful(rows => rows
            .WithColumn("dead", _ => double.NaN)
            .WithColumn("constant", _ => 4.5)
            .WithColumn("frozen", row => row % 10 == 0 ? _random.Normal() : 3)
            .WithColumn("lab", row => row % 300 == 0 ? _random.Normal() : double.NaN));
        Assert.Equal(
            [new("dead", "it has no good reading"), new("constant", "it is constant at 4.5"),
                new("frozen", "it stays at 3 in 90% of its readings"), new("lab", "it has too few good readings")],
            model.SetAside);
        double[] row = [.. _plant.Next(1).Values, 7, 8, double.NaN, 9], validated = new double[14];
        model.Diagnose(row, validated);
        Assert.Equal(row[10..], validated[10..]);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.15)]
    [InlineData(0.03)]
    public void An_on_off_tag_does_not_alarm_in_either_state(double onShare) => AssertUseful(rows =>
    {
        Table switched = rows.WithColumn("pump", _ => _random.NextDouble() < onShare ? 1 : 0);
        return switched.Change((row, tag, x) => tag is 8 or 9 && onShare > 0.1 ? x + (5 * switched[row, 10]) : x);
    });

    [Fact]
    public void Coarse_tags_do_not_alarm_at_each_step() =>
        AssertUseful(rows => rows.Change((_, tag, x) => tag >= 6 ? Math.Round(x / (tag * 0.2)) : x));

    [Fact]
    public void A_frozen_feed_is_not_taken_for_the_plant()
    {
        Table history = _plant.Next(2000);
        PcaModel model = history.Change((row, tag, x) => row > 700 ? history[700, tag] : x).Fit();
        Assert.Contains("Rows left out as exact repeats: 1,299.", model.Notes);
        Assert.InRange(model.Check(_plant.Next(2000)).Found.AlarmRate(), 0, 0.03);
    }

    [Theory]
    [InlineData(PcaMethod.Robust)]
    [InlineData(PcaMethod.ScaleM)]
    [InlineData(PcaMethod.Local)]
    [InlineData(PcaMethod.Classical)]
    public void Breaking_an_exact_relation_is_a_fault(PcaMethod method)
    {
        static Table WithTotal(Table rows) =>
            rows.WithColumn("total", row => rows[row, 3] + rows[row, 4]).WithColumn("copy", row => rows[row, 5]);
        PcaModel model = AssertUseful(WithTotal, new() { Method = method });
        Findings found = model.Check(WithTotal(_plant.Next(200)).Change((_, tag, x) => tag == 10 ? x + 0.01 : x)).Found;
        Assert.Equal(1, found.AlarmRate());
        Assert.InRange(
            found.Share(f => f.Names(10) || Enumerable.Range(0, f.AlternativeCount).Any(k => f.Alternative(k) is [10])),
            0.95,
            1);
    }

    [Fact]
    public void Units_and_offsets_change_no_verdict()
    {
        Table history = _plant.Next(1500).Change((row, tag, x) => row % 20 == 0 && tag == 1 ? x + 3 : x);
        Table rescaled = history.Change((_, tag, x) => (x + (tag % 2 * 1e6)) * Math.Pow(10, -6 + (tag * 15.0 / 9)));
        Findings plain = history.Fit().Check(history).Found, scaled = rescaled.Fit().Check(rescaled).Found;
        Assert.Equal(plain.Select(f => f.Suspects.ToArray()), scaled.Select(f => f.Suspects.ToArray()));
        Close.Equal(plain.Select(f => f.Score), scaled.Select(f => f.Score), 1e-6);
    }

    [Theory]
    [InlineData(1e30)]
    [InlineData(-1e308)]
    [InlineData(double.PositiveInfinity)]
    public void An_absurd_reading_is_named_and_repaired(double absurd)
    {
        Table truth = _plant.Next(1000);
        Table history = truth.Change((row, tag, x) => row % 50 == 0 && tag == 6 ? absurd : x);
        foreach (PcaMethod method in Enum.GetValues<PcaMethod>())
        {
            (Findings found, Table validated) = history.Fit(new() { Method = method }).Check(history);
            Assert.InRange(found.Where((_, row) => row % 50 == 0)
                .Share(f => f.Names(6) && double.IsFinite(f.Score) && f.Score > 1), 0.9, 1);
            Assert.Equal(truth[50, 6], validated[50, 6], 0.5);
        }
    }

    /// <summary>Sound rows rarely alarm, and a bias on the first tag is named.</summary>
    private PcaModel AssertUseful(Func<Table, Table> spoil, PcaOptions? options = null)
    {
        PcaModel model = spoil(_plant.Next(3000)).Fit(options);
        Table test = spoil(_plant.Next(2000));
        Assert.InRange(model.Check(test).Found.AlarmRate(), 0, 0.035);
        Table biased = test.Where(row => !double.IsNaN(test[row, 0])).Change((_, tag, x) => tag == 0 ? x + 3 : x);
        Assert.InRange(model.Check(biased).Found.Share(finding => finding.Names(0)), 0.95, 1);
        return model;
    }
}
