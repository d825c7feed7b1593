using FastRecon.Monitoring;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

public class IsolationTests
{
    [Theory]
    [InlineData(9, 3, 2)]
    [InlineData(40, 5, 2)]
    [InlineData(40, 5, 4)]
    [InlineData(200, 8, 2)]
    [InlineData(200, 8, 6)]
    public void All_tags_of_a_clear_multiple_fault_are_named(int tags, int factors, int faults)
    {
        (LatentPlant plant, Random random) = (new(tags, factors, seed: 21), new(21));
        PcaModel model = plant.Next(3000).Fit();
        int[][] faulty = [.. Enumerable.Range(0, 400).Select(_ => random.Choose(tags, faults))];
        Table rows = plant.Next(400)
            .Change((row, tag, x) => faulty[row].Contains(tag) ? x + (random.Sign() * random.Uniform(3, 6)) : x);
        Assert.InRange(model.Check(rows).Found.Zip(faulty).Share(row => row.First.Names(row.Second)), 0.95, 1);
    }

    [Fact]
    public void The_suspects_are_the_best_set_of_their_size()
    {
        (LatentPlant plant, Random random) = (new(9, 3, seed: 22), new(22));
        PcaModel model = plant.Next(1000).Fit();
        Table rows = plant.Next(80).Change((_, _, x) => random.NextDouble() < 0.2 ? x + random.Normal() : x);
        foreach ((int row, Finding finding) in
            model.Check(rows).Found.Index().Where(row => row.Item.Status == RowStatus.Fault))
        {
            double[] centred = Algebra.Minus(rows.Row(row), [.. model.Center]);
            Assert.Equal(Algebra.Sets(9, finding.Suspects.Length)
                .MinBy(set => Pca.Reconstruct(model.CovarianceRows(), centred, set).Distance),
                finding.Suspects.ToArray());
        }
    }

    [Fact]
    public void Twins_that_only_check_each_other_are_alternatives()
    {
        PcaModel model = WithTwins(2000).Fit(new() { Components = 3 });
        Finding finding = model.Diagnose([0, 0, 0, 0, 0, 0, 0.3, 0.1]);
        Assert.Equal(("Fault", 1), (finding.Status.ToString(), finding.AlternativeCount));
        Assert.Equal([6, 7], [.. finding.Suspects, .. finding.Alternative(0)]);
        Assert.Contains(new ModelAnalysis(model).Groups, group => group.SequenceEqual(["a", "b"]));
    }

    [Fact]
    public void Verdicts_do_not_depend_on_batching()
    {
        Random random = new(24);
        Table rows = new LatentPlant(6, 2, seed: 24).Next(2500, memory: 0.95)
            .Change((_, _, x) => random.Next(60) switch { 0 => x + 4, 1 => double.NaN, _ => x });
        DateTime[] times =
            [.. Enumerable.Range(0, rows.Rows).Select(i => DateTime.UnixEpoch.AddMinutes(i + (i / 100 * 30)))];
        PcaModel model =
            RobustPca.Fit(rows.Values, rows.Tags, new() { Lags = 2, Derived = [new("d", "T0[-3] * T1")] }, times);
        (Findings whole, Table validated) = model.Check(rows, times: times);

        (PcaMonitor monitor, Findings found) = (new(model), new());
        for (int first = 0, count; first < rows.Rows; first += count)
        {
            count = Math.Min(rows.Rows - first, random.Next(2) == 0 ? random.Next(3) : random.Next(300));
            double[] part = new double[count * 6];
            monitor.Diagnose(rows.Values.AsSpan(first * 6, count * 6), found, part, times.AsSpan(first, count));
            Assert.Equal(whole.Skip(first).Take(count).Select(f => f.Describe()), found.Select(f => f.Describe()));
            Assert.Equal(validated.Values.Skip(first * 6).Take(count * 6), part);
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(2, 10)]
    public void A_fault_is_blamed_on_the_sensor_while_it_lasts_and_not_on_its_lags(int lags, int length)
    {
        LatentPlant plant = new(6, 2, seed: 25);
        PcaModel model = plant.Next(3000, memory: 0.95).Fit(new() { Lags = lags, Derived = [new("square", "T2 ^ 2")] });
        bool IsFaulty(int row) => row % 25 >= 10 && row % 25 < 10 + length;
        Findings found = model.Check(plant
            .Next(2500, memory: 0.95)
            .Change((row, tag, x) => IsFaulty(row) && tag == 2 ? x + 3 : x)).Found;
        Assert.InRange(
            found.Where((_, row) => IsFaulty(row)).Share(f => f.Names(2) && Math.Abs(f.Biases[0] - 3) < 0.6), 0.95, 1);
        Assert.InRange(
            found.Where((_, row) => !IsFaulty(row) && row > lags && IsFaulty(row - lags)).AlarmRate(), 0, 0.06);
    }

    [Fact]
    public void Lags_do_not_reach_across_a_gap_in_time()
    {
        LatentPlant plant = new(5, 2, seed: 26, noise: 0.02);
        Table history = plant.Next(3000, memory: 0.995);
        Table pieces = Table.Of(Enumerable.Range(0, 100).SelectMany(_ => plant.Next(5, memory: 0.995).ToRows()));
        PcaModel model =
            RobustPca.Fit(
                history.Values,
                history.Tags,
                new() { Lags = 1 },
                [.. Enumerable.Range(0, 3000).Select(i => DateTime.UnixEpoch.AddHours(i))]);
        DateTime[] times = [.. Enumerable.Range(0, 500).Select(i => DateTime.UnixEpoch.AddHours(i + (i / 5 * 99)))];
        Assert.InRange(model.Check(pieces).Found.AlarmRate(), 0.15, 1);
        Assert.InRange(model.Check(pieces, times: times).Found.AlarmRate(), 0, 0.04);
    }

    [Fact]
    public void A_derived_tag_lets_the_model_check_a_nonlinear_relation()
    {
        (LatentPlant plant, Random random) = (new(5, 2, seed: 27), new(27));
        Table WithPressureDrop(Table rows) =>
            rows.WithColumn("drop", row => (rows[row, 0] * rows[row, 0]) + (0.05 * random.Normal()));
        Table history = WithPressureDrop(plant.Next(3000));
        Table biased = WithPressureDrop(plant.Next(300)).Change((_, tag, x) => tag == 5 ? x + 1 : x);
        Assert.InRange(history.Fit().Check(biased).Found.AlarmRate(), 0, 0.3);
        Assert.InRange(
            history.Fit(new() { Derived = [new("square", "T0^2")] }).Check(biased).Found.Share(
                f => f.Status == RowStatus.Fault),
            0.97,
            1);
    }

    [Fact]
    public void A_steady_stream_of_batches_allocates_nothing()
    {
        LatentPlant plant = new(20, 3, seed: 28);
        PcaModel model = plant.Next(1000).Fit();
        Table rows = plant.Next(3000).Change((row, tag, x) =>
            (row % 7, tag) switch { (0, 3) or (0, 8) or (1, 5) => x + 4, (2, 1) => double.NaN, _ => x });
        (Findings found, double[] validated, RunOptions run) =
            (new(), new double[rows.Values.Length], new() { Threads = 1 });
        Allocations.AssertNone(() => model.Diagnose(rows.Values, found, validated, run: run));
    }

    private static Table WithTwins(int rows)
    {
        Random random = new(23);
        Table table = new LatentPlant(6, 2, seed: 23).Next(rows).WithColumn("a", _ => random.Normal());
        return table.WithColumn("b", row => table[row, 6] + (0.01 * random.Normal()));
    }
}
