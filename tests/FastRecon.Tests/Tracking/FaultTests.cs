using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Tracking;

public class FaultTests
{
    private const int Tag = 4;
    private static readonly LatentPlant Plant = new(tags: 12, factors: 3, seed: 1);
    private static readonly Table Past = Plant.Next(3000, memory: 0.9), Future = Plant.Next(2000, memory: 0.9);
    private static readonly SiteModel Model = Past.Learn();

    [Fact]
    public void A_sound_future_passes_through_with_a_graded_score()
    {
        Watched run = Model.Watch(Future);
        run.AssertQuiet();
        Assert.Equal(Future.Values, run.Validated.Values);
        Assert.All(run.Found, finding => Assert.InRange(finding.Score, 0, 1));
        Assert.Equal(Future.Rows, run.Found.Select(finding => finding.Score).Distinct().Count());
        Assert.Empty(run.Notices);
    }

    [Fact]
    public void A_sensor_that_toggles_between_two_wild_values_is_not_taken_for_a_rounded_one() =>
        Assert.Equal(1, Model.Watch(Future.Spoil(Tag, 200.., (i, _) => i % 2 == 0 ? 9999 : -9999)).Blame(Tag, 200..));

    [Fact]
    public void A_sensor_that_was_taken_away_and_mended_is_not_blamed_on_its_return()
    {
        Watched run = Model.Watch(Future.Spoil(Tag, 200..1200, (i, x) => i < 100 ? x + 3 : double.NaN));
        Assert.Equal((200, 299), (Assert.Single(run.Events).FirstRow, run.Events[0].LastRow));
    }

    [Fact]
    public void The_sensors_of_a_failed_card_are_each_named_and_no_other_is()
    {
        Watched run = Model.Watch(Future.Change((row, j, x) => j < 4 && row is > 500 and < 800 ? Future[500, j] : x));
        Assert.Equal(
            Enumerable.Range(0, 4).Select(tag => (tag, FaultKind.Stuck)),
            run.Events.Where(found => found.Rows > 10).Select(found => (found.Suspect, found.Kind)).Order());
    }

    [Fact]
    public void The_events_of_a_sensor_that_is_stuck_through_an_upset_do_not_overlap()
    {
        Table upset = Future.Change((row, j, x) => row is >= 400 and < 700 ? x + (j % 2 == 0 ? 30 : -30) : x);
        SensorEvent[] own = [.. Model.Watch(upset.Spoil(Tag, 300..1000, (_, _) => Future[300, Tag])).Events
            .Where(found => found.Suspect == Tag)];
        Assert.Equal(2, own.Length);
        Assert.InRange(own[1].FirstRow, own[0].LastRow + 1, 700);
    }

    [Fact]
    public void A_sensor_is_stuck_from_its_last_move_when_rows_come_faster()
    {
        Random random = new(2);
        SiteModel model = Past.WithColumn("lone", _ => random.Normal()).Learn();
        Table data = Future.WithColumn("lone", row => row is >= 600 and < 1000 ? 0.25 : random.Normal());
        Watched run = model.Watch(data, Watched.Minutes(data.Rows, row => row / 12.0));
        Assert.Equal(600, Assert.Single(run.Events).FirstRow);
    }

    [Fact]
    public void A_small_bias_on_a_tag_that_never_wandered_is_held_for_as_long_as_it_lasts()
    {
        LatentPlant plant = new(tags: 12, factors: 3, seed: 1, noise: 0.08);
        SiteModel model = plant.Next(8000, memory: 0.9).Learn();
        Table data = plant.Next(2000, memory: 0.9).Spoil(Tag, 500.., (_, x) => x + 0.7);
        Assert.InRange(model.Watch(data).Blame(Tag, 520..), 0.99, 1);
    }

    [Fact]
    public void A_drift_that_is_put_right_just_after_it_is_named_is_no_spike()
    {
        Table drifting = Future.Spoil(Tag, 200.., (i, x) => x + (i / 600.0));
        int named = Model.Watch(drifting).Found.ToList().FindIndex(finding => finding.Names(Tag));
        Watched run = Model.Watch(Future.Spoil(Tag, 200..(named + 2), (i, x) => x + (i / 600.0)));
        Assert.Equal(FaultKind.Drift, run.Events[0].Kind);
    }

    [Fact]
    public void The_advice_to_fit_again_is_about_the_latest_runs()
    {
        Table strange = Future.Change((_, j, x) => x + (j % 2 == 0 ? 30 : -30));
        Assert.Contains("fit again", AfterRestart(Past, strange.Where(row => row < 300)));
        Assert.Equal("", AfterRestart(strange, Future));

        static string AfterRestart(Table first, Table second)
        {
            SiteMonitor earlier = new(Model), later = new(Model);
            using MemoryStream state = new();
            earlier.Judge(first.Values, new());
            earlier.Save(state);
            state.Position = 0;
            later.Restore(state);
            later.Judge(second.Values, new());
            return string.Concat(later.Notices());
        }
    }

    /// <summary>So small an error is taken for the plant's wander, at once or after a while.</summary>
    [Theory]
    [InlineData(0.45, 20), InlineData(0.6, 20), InlineData(0.45, 600), InlineData(-0.45, 1000)]
    public void A_sensor_that_is_put_right_is_not_blamed_for_ever(double size, int rampRows)
    {
        LatentPlant plant = new(tags: 12, factors: 3, seed: 1, noise: 0.02);
        SiteModel model = plant.Next(3000, memory: 0.9).Learn();
        Table data = plant.Next(2500, memory: 0.9)
            .Spoil(Tag, 200..1800, (i, x) => x + (size * Math.Min(1, (double)i / rampRows)));

        Assert.Equal(0, model.Watch(data).Blame(Tag, 1960..));
    }

    [Theory]
    [InlineData(FaultKind.Bias, 300, 0, -2)]
    [InlineData(FaultKind.Spike, 2, 0, 5)]
    [InlineData(FaultKind.Drift, 400, 150, 3)]
    [InlineData(FaultKind.Noise, 300, 5, 1.5)]
    [InlineData(FaultKind.Stuck, 300, 3, double.NaN)]
    public void One_problem_is_one_event_with_its_kind_period_and_size(FaultKind kind, int rows, int slack, double size)
    {
        Random random = new(2);
        Table data = Future.Spoil(Tag, 500..(500 + rows), (i, x) => kind switch
        {
            FaultKind.Drift => x + (size * i / rows),
            FaultKind.Noise => x + (size * random.Normal()),
            FaultKind.Stuck => Future[500, Tag],
            _ => x + size,
        });
        Watched run = Model.Watch(data);

        SensorEvent found = Assert.Single(run.Events);
        Assert.Equal((RowStatus.Fault, kind, Tag, false), (found.Status, found.Kind, found.Suspect, found.IsOpen));
        Assert.InRange(found.FirstRow, 500, 500 + slack);
        Assert.InRange(found.LastRow, 499 + rows - Math.Min(slack, 5), 499 + rows + Math.Min(slack, 15));
        Assert.Equal(Watched.Start.AddMinutes(found.FirstRow), found.Start);
        Assert.True(double.IsNaN(size) || Math.Abs((found.Size / size) - 1) < 0.15, $"The size is {found.Size}.");
        Assert.InRange(Error(run.Validated), 0, 0.35 * Error(data));
        Assert.All(run.Found, finding => Assert.Equal(finding.Status != RowStatus.Ok, finding.Score > 1));
    }

    [Fact]
    public void A_bias_that_stays_is_never_learned_and_is_open_at_the_end()
    {
        Watched run = Model.Watch(Future.Spoil(Tag, 100.., (_, x) => x + 1.5));
        Assert.Equal(1, run.Blame(Tag, 100..));
        Assert.True(Assert.Single(run.Events).IsOpen);
    }

    [Fact]
    public void A_drift_too_slow_for_any_row_to_show_is_named()
    {
        Table data =
            new LatentPlant(12, 3, seed: 1).Next(12_000, memory: 0.9).Spoil(Tag, .., (i, x) => x + (i / 4000.0));
        SensorEvent found = Assert.Single(Model.Watch(data).Events);
        Assert.Equal((FaultKind.Drift, Tag, true), (found.Kind, found.Suspect, found.IsOpen));
        Assert.Equal(3, found.Size, 0.3);
        Assert.InRange(found.FirstRow, 0, 6000);
    }

    [Fact]
    public void A_gross_fault_is_named_from_the_first_row_on() => Assert.All(Enumerable.Range(0, 12), tag =>
        Assert.All(
            Model.Watch(Future.Spoil(tag, .., (_, x) => x + 3)).Found, finding => Assert.True(finding.Names(tag))));

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(-1e300)]
    [InlineData(-9999)]
    public void A_wild_reading_costs_only_its_own_cell(double wild)
    {
        Watched run = Model.Watch(Future.Spoil(Tag, 500..520, (_, _) => wild));
        Assert.Equal((Tag, 500, 20), (Assert.Single(run.Events).Suspect, run.Events[0].FirstRow, run.Events[0].Rows));
        Assert.All(run.Validated.Values.Zip(Future.Values), cell => Assert.Equal(cell.Second, cell.First, 0.6));
    }

    [Fact]
    public void Two_sensors_that_fail_together_are_both_named()
    {
        Random random = new(3);
        Table rows = Future.Where(row => row < 300);
        double named = Enumerable.Range(0, 60).Average(_ =>
        {
            int[] pair = random.Choose(12, 2);
            (double first, double second) =
                (random.Sign() * random.Uniform(3, 6), random.Sign() * random.Uniform(3, 6));
            Table data =
                rows.Spoil(pair[0], 200..230, (_, x) => x + first).Spoil(pair[1], 200..230, (_, x) => x + second);
            return Model.Watch(data).Found.Take(200..230).Share(finding => finding.Names(pair));
        });
        Assert.InRange(named, 0.95, 1);
    }

    [Fact]
    public void Brief_faults_one_after_another_are_each_named()
    {
        InjectedBiases trial = InjectedBiases.Into(Past, seed: 1);
        Findings found = Model.Watch(trial.Test).Found;
        (double alarms, double named) =
            trial.Score(row => found[row].Status != RowStatus.Ok, row => [.. found[row].Suspects]);
        Assert.InRange(alarms, 0, 0.08);
        Assert.InRange(named, 0.9, 1);
    }

    [Fact]
    public void The_seven_variable_example_comes_out_right() => Assert.All(Enumerable.Range(0, 5), seed =>
    {
        (Table data, int[] faulty) = SevenVariables.Simulate(seed);
        Assert.Equal(
            faulty, data.Learn().Watch(data).Found.Select(finding => finding.Suspects is [int tag] ? tag : -1));
    });

    [Fact]
    public void Findings_that_spread_over_many_tags_are_an_upset_and_nothing_is_replaced()
    {
        Random random = new(4);
        Table data = Future.Change((row, tag, x) => row is >= 500 and < 600 && tag < 8 ? x + (2 * random.Normal()) : x);
        Watched run = Model.Watch(data);
        Assert.InRange(run.Found.Take(500..600).Share(finding => finding.Status == RowStatus.Upset), 0.9, 1);
        Assert.InRange(data.Values.Zip(run.Validated.Values).Count(cell => cell.First != cell.Second), 0, 10);
        Assert.Equal(0, run.Found.Skip(620).AlarmRate());
    }

    [Fact]
    public void A_plant_outside_its_history_gets_one_piece_of_advice_and_no_blame()
    {
        Watched run = Model.Watch(new LatentPlant(12, 3, seed: 99).Next(2000, memory: 0.9));
        Assert.Contains("fit again", Assert.Single(run.Notices));
        Assert.InRange(run.Found.Share(finding => finding.Status == RowStatus.Fault), 0, 0.02);
    }

    [Fact]
    public void An_input_explains_the_others_and_is_never_blamed()
    {
        SiteModel model = Past.Learn(new() { Inputs = ["t4"] });
        Table data = Future.Spoil(Tag, 500..600, (_, x) => x + 3)
            .Spoil(Tag, 700..900, (_, _) => 0.5)
            .Spoil(0, 1200..1300, (_, x) => x + 3);
        foreach (bool eachRow in (bool[])[false, true])
        {
            Watched run = model.Watch(data, eachRow: eachRow);
            Assert.Equal(0, run.Blame(Tag, ..));
            Assert.Equal(data.Column(Tag), run.Validated.Column(Tag));
            Assert.InRange(run.Found.Take(500..900).Share(finding => finding.Status == RowStatus.Fault), 0, 0.1);
            Assert.InRange(run.Blame(0, 1200..1300), 0.95, 1);
        }
    }

    [Fact]
    public void Alpha_trades_alarms_against_sensitivity()
    {
        Table data = Enumerable.Range(1, 18)
            .Aggregate(Future, (rows, k) => rows.Spoil(k % 12, (100 * k)..((100 * k) + 30), (_, x) => x + (0.07 * k)));
        double[] alarms = [.. ((double[])[1e-6, 0.01, 0.2]).Select(alpha =>
            Past.Learn(new() { Pca = new() { FalseAlarmRate = alpha } }).Watch(data).Found.AlarmRate())];
        Assert.True(alarms[0] < alarms[1] && alarms[1] < alarms[2], string.Join(' ', alarms));
    }

    [Fact]
    public void The_lasting_bias_of_the_analysis_is_found_and_half_of_it_is_not()
    {
        double Found(double share) =>
            Model.Units[0].Analyse().Index().SelectMany(tag => Enumerable.Range(1, 4).Select(k =>
                Model.Watch(Future.Spoil(tag.Index, (300 * k).., (_, x) => x + (share * tag.Item.LastingBias)))
                    .Blame(tag.Index, (300 * k)..((300 * k) + 100))))
                .Share(blame => blame > 0.5);

        Assert.InRange(Found(1), 0.85, 1);
        Assert.InRange(Found(0.4), 0, 0.5);
    }

    private static double Error(Table table) =>
        table.Values.Zip(Future.Values).Sum(cell => Math.Abs(cell.First - cell.Second));
}
