using System.Text;
using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Tracking;

public class SiteTests
{
    private const int Lone = 4;
    private static readonly Site Site = new([40, 12, 25, 18, 1, 1], seed: 1);
    private static readonly Table Past = Site.Next(3000, missing: 0.02), Future = Site.Next(1500, missing: 0.02);

    // The history has a fault in every unit.
    private static readonly SiteModel Model =
        Enumerable.Range(0, 4)
            .Aggregate(Past, (rows, k) => rows.Spoil(Site.TagsOf(k)[0], (600 * k)..((600 * k) + 200), (_, x) => x + 4))
            .Learn();

    [Fact]
    public void Units_are_found_in_shuffled_columns_with_gaps_and_faults()
    {
        // A tag that mostly feels the weather may go with any unit.
        int[] homes = [.. Enumerable.Range(0, 4).Select(unit => UnitOf(Site.TagsOf(unit)[0]))];
        Assert.Equal([0, 1, 2, 3], homes.Order());
        Assert.InRange(Site.UnitOf.Index().Count(tag => tag.Item < Lone && UnitOf(tag.Index) != homes[tag.Item]), 0, 2);
        Assert.Equal(2, Assert.Single(Model.Units, unit => unit.IsLoose).Tags.Count);
        Assert.Null(Model.Whole);
        Model.Watch(Future).AssertQuiet();
    }

    [Fact]
    public void Slow_signals_that_correlate_by_chance_stay_apart()
    {
        Table[] plants =
            [.. Enumerable.Range(0, 4).Select(seed => new LatentPlant(10, 2, seed).Next(3000, memory: 0.999))];
        SiteModel model = Table
            .Of(Enumerable.Range(0, 3000).Select(row => plants.SelectMany(plant => plant.Row(row)).ToArray()))
            .Learn();
        Assert.Equal(4, model.Units.Count);
        Assert.All(model.Units, unit =>
            Assert.Single(unit.Tags.Concat(unit.Borrowed).Select(tag => int.Parse(tag[1..]) / 10).Distinct()));
    }

    [Fact]
    public void A_few_tags_that_nothing_else_is_tied_to_need_a_gross_upset()
    {
        Site site = new([40, 30], seed: 3);
        Table past = Table.SideBySide([site.Next(3000), new LatentPlant(3, 1, seed: 4).Next(3000)]);
        SiteModel found = past.Learn(), given = past.Learn(new() { Units = found.Members() });
        Assert.Equal(
            [(false, 1.0), (true, 5.0)],
            found.Units.Zip(given.Units, Compare).Distinct().Order());

        static (bool IsFew, double Ratio) Compare(SiteUnit found, SiteUnit given) => (found.Tags.Count == 3,
            Math.Round(found.Tracked.Profile.UpsetDistance / given.Tracked.Profile.UpsetDistance, 6));
    }

    [Fact]
    public void A_shutdown_of_one_unit_hides_no_fault_in_another()
    {
        int tag = Site.TagsOf(1)[3];
        Table data = Future.Change((row, j, x) => row is >= 500 and < 900 && Site.UnitOf[j] == 0 ? -15 : x)
            .Spoil(tag, 600..700, (_, x) => x + 2);
        Watched run = Model.Watch(data);

        Assert.All(Enumerable.Range(600, 100).Where(row => !double.IsNaN(data[row, tag])), row =>
            Assert.True(run.Found[row].Names(tag)));
        Assert.All(run.Found.Take(720..900), finding => Assert.Equal(RowStatus.Upset, finding.Status));
        Assert.Equal(
            [(RowStatus.Upset, UnitOf(Site.TagsOf(0)[0])), (RowStatus.Fault, UnitOf(tag))],
            run.Events.Select(found => (found.Status, found.Unit)));
    }

    [Fact]
    public void A_tag_that_nothing_explains_is_checked_for_freezing_and_spikes_and_may_move()
    {
        int tag = Site.TagsOf(Lone)[0];
        Table data = Future.Spoil(tag, 200..201, (_, _) => 25)
            .Spoil(tag, 500..600, (_, _) => 0.3)
            .Spoil(tag, 1000.., (i, x) => x + Math.Min(5, i / 20.0));
        Assert.Equal(
            [(tag, FaultKind.Spike), (tag, FaultKind.Stuck)],
            Model.Watch(data).Events.Where(found => found.FirstRow < 1000 || found.Rows > 10)
                .Select(found => (found.Suspect, found.Kind)));
    }

    [Fact]
    public void Given_units_override_the_history_and_a_models_own_give_it_again()
    {
        UnitMember[] given =
            [.. Site.TagsOf(0).Select((tag, i) => new UnitMember($"T{tag}", i < 20 ? "east" : i < 39 ? "west" : null))];
        SiteModel model = Past.Learn(new() { Units = given });
        Assert.Equal([("east", 20), ("west", 19)], model.Units.Take(2).Select(unit => (unit.Name, unit.Tags.Count)));
        Assert.Equal(6, model.Units.Count);
        Assert.Equal(model.Json(), Past.Learn(new() { Units = model.Members() }).Json());
    }

    [Fact]
    public void An_explicit_method_gives_one_model() =>
        Assert.Equal(
            Past.Columns,
            Assert.Single(Past.Learn(new() { Pca = new() { Method = PcaMethod.Classical } }).Units).Model!.Tags.Count);

    [Fact]
    public void Each_row_of_a_site_can_be_judged_alone()
    {
        int tag = Site.TagsOf(2)[1];
        Watched run = Model.Watch(Future.Spoil(tag, 600..700, (_, x) => x + 4), eachRow: true);
        Assert.InRange(run.Blame(tag, 600..700), 0.9, 1);
        Assert.Contains(run.Events, found =>
            (found.Suspect, found.Unit, found.Kind) == (tag, UnitOf(tag), FaultKind.Bias) && found.Rows >= 95);
    }

    [Fact]
    public void The_model_is_the_same_for_any_thread_count_and_after_loading()
    {
        byte[] json = Past.Learn(run: new() { Threads = 1 }).Json();
        Assert.Equal(json, Past.Learn(run: new() { Threads = 3 }).Json());
        Assert.Equal(json, SiteModel.Load(new MemoryStream(json)).Json());
        Assert.Contains(
            "whole site", Assert.Throws<InputException>(() => PcaModel.Load(new MemoryStream(json))).Message);
    }

    [Fact]
    public void A_long_fit_reports_its_progress_and_can_be_cancelled()
    {
        using CancellationTokenSource source = new();
        List<double> shares = [];
        Past.Learn(run: new() { Progress = new Steps(shares.Add), Threads = 1 });
        Assert.Equal(shares.Order(), shares);
        Assert.Equal(1, shares[^1]);
        Assert.Throws<OperationCanceledException>(
            () => Past.Learn(run: new() { Progress = new Steps(_ => source.Cancel()), Cancellation = source.Token }));
    }

    [Fact]
    public void Too_many_tags_are_refused_at_once() => Assert.Contains(
        "at most 25,000 tags, and there are 25,001",
        Assert.Throws<InputException>(() => SiteModel.Fit([], Table.NumberedTags(25_001))).Message);

    [Fact]
    public void No_changed_number_or_name_in_a_model_crashes()
    {
        Table small = new LatentPlant(4, 2, seed: 1).Next(300);
        string json = Encoding.UTF8.GetString(small.Learn().Json());
        foreach ((int at, string junk) in from at in Enumerable.Range(0, json.Length)
                                          where json[at] == ':'
                                          from junk in (string[])["null", "-1", "1e300", "[]", "\"x\""]
                                          select (at, junk))
        {
            string damaged = json[..(at + 1)] + junk + ",\"rest" + at + "\":" + json[(at + 1)..];
            Exception? error =
                Record.Exception(() => SiteModel.Load(new MemoryStream(Encoding.UTF8.GetBytes(damaged))).Watch(small));
            Assert.True(error is null or InputException, $"{junk} after {json[(at - 15)..at]}: {error}");
        }
    }

    private static int UnitOf(int tag) => Model.Units.Index().Single(unit => unit.Item.Tags.Contains($"T{tag}")).Index;
}
