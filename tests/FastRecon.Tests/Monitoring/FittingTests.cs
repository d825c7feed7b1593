using FastRecon.Monitoring;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

public class FittingTests
{
    [Theory, InlineData(PcaMethod.Robust), InlineData(PcaMethod.ScaleM)]
    public void A_fit_tells_its_inliers_and_distances(PcaMethod method)
    {
        Table history = new LatentPlant(8, 2, seed: 1).Next(500)
            .Change((row, tag, x) => row == 7 ? double.NaN : row % 25 == 0 && tag == 3 ? x + 8 : x);
        PcaFit fit = RobustPca.FitWithRows(history.Values, history.Tags, new() { Method = method });
        bool[] inliers = [.. fit.Inliers];
        double[] centred = Reference.Algebra.Minus(history.Row(25), [.. fit.Model.Center]);

        Assert.Equal(history.Fit(new() { Method = method }).Json(), fit.Model.Json());
        Assert.DoesNotContain(true, inliers.Where((_, row) => row % 25 == 0 || row == 7));
        Assert.InRange(inliers.Count(isIn => isIn), 440, 479);
        Close.Equal(Reference.Pca.Reconstruct(fit.Model.CovarianceRows(), centred, []).Distance, fit.Distances[25]);
        Assert.Equal(double.NaN, fit.Distances[7]);
    }

    [Fact]
    public void The_seven_variable_example_is_solved_from_its_own_faulty_data()
    {
        List<(Finding Finding, int Tag)> rows = [];
        for (int seed = 0; seed < 20; seed++)
        {
            (Table data, int[] faulty) = SevenVariables.Simulate(seed);
            PcaModel model = data.Fit();
            Assert.Equal(3, model.Components);
            rows.AddRange(model.Check(data).Found.Zip(faulty));
        }

        Assert.InRange(rows.Where(row => row.Tag >= 0).Share(row => row.Finding.Names(row.Tag)), 0.97, 1);
        Assert.InRange(rows.Where(row => row.Tag < 0).Select(row => row.Finding).AlarmRate(), 0, 0.05);
        Assert.Equal(
            SevenVariables.Bias,
            rows.Where(row => row.Finding.Names(row.Tag)).Average(row => row.Finding.Biases[0]),
            0.01);
    }

    [Theory]
    [InlineData(PcaMethod.Robust, 0.01)]
    [InlineData(PcaMethod.Robust, 0.05)]
    [InlineData(PcaMethod.Robust, 0.001)]
    [InlineData(PcaMethod.ScaleM, 0.01)]
    [InlineData(PcaMethod.Local, 0.01)]
    [InlineData(PcaMethod.Classical, 0.01)]
    public void Gaussian_data_alarm_at_the_nominal_rate(PcaMethod method, double rate)
    {
        LatentPlant plant = new(8, 3, seed: 1);
        PcaModel model = plant.Next(6000).Fit(new() { Method = method, FalseAlarmRate = rate });
        Assert.True(model.Converged);
        Assert.InRange(model.Check(plant.Next(40_000)).Found.AlarmRate(), 0.6 * rate, 1.7 * rate);
    }

    [Fact]
    public void Classical_is_the_sample_mean_and_covariance()
    {
        Table data =
            new LatentPlant(5, 2, seed: 2).Next(77).Change((row, tag, x) => (100 * tag) + x + (row == 3 ? 40 : 0));
        PcaModel model = data.Fit(new() { Method = PcaMethod.Classical });
        Close.Equal(Pca.SampleMoments(data.ToRows()).Mean, model.Center.ToArray());
        Close.Equal(Pca.SampleMoments(data.ToRows()).Covariance, model.CovarianceRows().ToMatrix());
    }

    [Fact]
    public void Local_stores_the_exact_matrix_times_a_constant()
    {
        Table data = new LatentPlant(5, 2, seed: 3).Next(150).Change((_, tag, x) => 1000 + ((tag + 1) * x));
        double[][] exact = Pca.LocalCovariance(data.ToRows(), 1.5);
        double[][] stored = data.Fit(new() { Method = PcaMethod.Local, Beta = 1.5 }).CovarianceRows();
        Close.Equal(exact, Algebra.Build(5, 5, (i, j) => stored[i][j] * exact[0][0] / stored[0][0]).ToMatrix());
    }

    [Theory]
    [InlineData(12, 0.15)]
    [InlineData(5, 0.15)]
    [InlineData(40, 0.3)]
    public void A_shutdown_stays_out_of_the_model(int tags, double share)
    {
        LatentPlant plant = new(tags, 2, seed: 4);
        Table running = plant.Next(3000, memory: 0.8).Change((_, tag, x) => 8 + tag + x);
        Table history = running.Change((row, _, x) => IsDown(row) ? 0.01 * x : x);
        PcaModel model = history.Fit();
        Assert.All(Enumerable.Range(0, tags), j =>
            Assert.InRange(Math.Sqrt(model.Covariance(j)[j]) / running.Spread(j), 0.9, 1.1));
        (Findings found, Table validated) = model.Check(history);
        Assert.All(found.Where((_, row) => IsDown(row)), finding => Assert.Equal(RowStatus.Upset, finding.Status));
        Assert.Equal(history.Where(IsDown).Values, validated.Where(IsDown).Values);

        bool IsDown(int row) => row >= 1000 && row < 1000 + (3000 * share);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.15)]
    public void A_shutdown_that_keeps_the_linear_relations_stays_out(double share)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            Random random = new(seed);
            Table history = Table.Of(Enumerable.Range(0, 3000).Select(row =>
            {
                (double flow, double heat) =
                    (row < 3000 * share ? 0 : 100 + (15 * random.Normal()), 5 * random.Normal());
                return new[] { flow, flow, flow, flow * flow / 100, 0.3 * flow, heat, heat, heat }
                    .Select(truth => truth + random.Normal())
                    .ToArray();
            }));
            Assert.Equal(15, Math.Sqrt(history.Fit().Covariance(0)[0]), 1.0);
        }
    }

    [Fact]
    public void A_drift_that_is_learned_is_named_in_a_note()
    {
        Table sound = new LatentPlant(9, 3, seed: 7).Next(3000, memory: 0.9);
        Assert.DoesNotContain(sound.Fit().Notes, note => note.Contains("drifts", StringComparison.Ordinal));
        Assert.Contains(
            sound.Change((row, tag, x) => tag == 4 ? x + (row / 1500.0) : x).Fit().Notes,
            note => note.Contains("T4 drifts by 1.", StringComparison.Ordinal));
    }

    [Fact]
    public void A_second_operating_mode_joins_the_model()
    {
        Table history = new LatentPlant(10, 2, seed: 5)
            .Next(3000)
            .Change((row, tag, x) => row / 100 % 3 == 0 ? x + 6 + (tag % 3) : x);
        Assert.InRange(history.Fit().Check(history).Found.AlarmRate(), 0, 0.03);
    }

    [Fact]
    public void A_controlled_variable_that_saturates_is_not_a_fault()
    {
        Random random = new(6);
        Table plant = new LatentPlant(6, 2, seed: 6).Next(4000);
        double Excess(int row) => Math.Max(0, plant[row, 0] - 0.7);
        Table history = plant.WithColumn("held", row => Excess(row) + (0.01 * random.Normal()))
            .WithColumn("valve", row => plant[row, 0] - Excess(row) + (0.01 * random.Normal()));
        Assert.InRange(history.Fit().Check(history).Found.AlarmRate(), 0, 0.05);
    }

    [Fact]
    public void A_bias_that_lasts_a_third_of_the_history_is_not_learned()
    {
        Table history = new LatentPlant(9, 3, seed: 7)
            .Next(3000, memory: 0.9)
            .Change((row, tag, x) => row >= 2000 && tag == 4 ? x + 2 : x);
        Assert.InRange(history.Fit().Check(history).Found.Skip(2000).Share(finding => finding.Names(4)), 0.97, 1);
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(3, null)]
    [InlineData(6, null)]
    [InlineData(0, "pumped_flow * sump_level")]
    [InlineData(1, "log(sump_level)")]
    public void A_lasting_bias_is_not_learned_through_the_sensors_own_copies(int lags, string? formula)
    {
        Table history = HydraulicPlant.Simulate();
        Findings found = history.Fit(new()
        {
            Lags = lags,
            Derived = formula is null ? [] : [new("copy", formula)],
        }).Check(history).Found;
        Assert.All(HydraulicPlant.Faults, fault =>
            Assert.InRange(found.Skip(fault.FirstRow)
                .Take(fault.Rows)
                .Share(finding => finding.Names(Array.IndexOf(history.Tags, fault.Tag))), 0.9, 1));
    }

    [Fact]
    public void Too_few_rows_say_how_many_are_needed() =>
        Assert.Contains(
            "needs at least 24 usable rows, and there are 15",
            Assert.Throws<InputException>(() => new LatentPlant(10, 2, 1).Next(15).Fit()).Message);

    [Fact]
    public void The_fewest_rows_allowed_give_a_model_that_does_not_cry_wolf()
    {
        double[] rates = [.. Enumerable.Range(0, 20)
            .Select(seed => new LatentPlant(10, 2, seed))
            .Select(plant => plant.Next(24).Fit().Check(plant.Next(500)).Found.AlarmRate())];
        Assert.InRange(Algebra.Median(rates), 0, 0.1);
    }

    [Fact]
    public void Options_out_of_range_are_refused()
    {
        Table data = new LatentPlant(4, 2, seed: 8).Next(100);
        PcaOptions[] wrong =
            [new() { Components = 4 }, new()
            {
                Components = 0,
            }, new() { Beta = -1 }, new() { FalseAlarmRate = double.NaN }, new() { Lags = -1 }];
        Assert.All(wrong, options => Assert.Throws<InputException>(() => data.Fit(options)));
        Assert.Contains(
            "Did you mean 'T1'?",
            Assert.Throws<InputException>(() => data.Fit(new() { Derived = [new("d", "T1x ^ 2")] })).Message);
    }

    [Fact]
    public void A_fit_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(
            () => new LatentPlant(4, 2, seed: 9).Next(100).Fit(run: new() { Cancellation = new(canceled: true) }));
}
