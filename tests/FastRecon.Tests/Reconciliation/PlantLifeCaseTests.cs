using FastRecon.Tests.Cli;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

/// <summary>
/// What weeks of a plant do to its data. The right values are from NumPy and SciPy, or true by construction.
/// </summary>
public sealed class PlantLifeCaseTests : IDisposable
{
    private const double None = double.NaN;
    private readonly ScratchFolder _folder = new();

    private Dictionary<string, string>[] Events => Tool.Rows(File.ReadAllText(_folder.PathOf("events.csv")));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_books_close_where_two_windows_meet()
    {
        Tool run = Reconcile("books-open-at-row-129");
        double[] stock = run.Numbers("stock");
        double[] net = [.. run.Numbers("receipts").Zip(run.Numbers("issues"), (a, b) => a - b)];
        Near(net[1..], [.. stock.Skip(1).Zip(stock, (now, before) => now - before)], 1e-6);

        // A window sees fewer rows than one solve of the whole series, so they agree within the stock's deviation.
        Near([18652.4, 18631.9], stock[127..129], run.Numbers("stock.sd")[127]);
    }

    [Fact]
    public void A_nearly_singular_covariance_gets_a_warning() =>
        Assert.Matches("warning: .*line 5: .*correlation", Reconcile("correlation-near-one").Error);

    [Theory, InlineData("robust"), InlineData("sequential"), InlineData("exhaustive")]
    public void A_dead_meter_is_blamed_and_the_live_one_gives_the_flow(string method)
    {
        Tool run = Reconcile("dead-meter-blames-live-one", "--method", method);
        Assert.Equal(["", "", "", "product", "product", "product", "feed"], run.Texts("suspects"));
        Near([99.9, 100.3, 100.1, 100.2], run.Numbers("feed")[3..], 1e-6);
        Near([1, 1, 1, 1], run.Numbers("feed.sd")[3..], 0.01);
    }

    [Fact]
    public void An_exchanger_with_equal_ends_keeps_its_ua()
    {
        Tool run = Reconcile("exchanger-equal-ends");
        Assert.Equal([1, 1, 1], run.Numbers("dof"));
        Near([0.28, 1.08, 0.22], run.Numbers("chi2"), 0.005);
        Near([1697, 1700, 1695], run.Numbers("Q"), 0.5);
        Near([82.8, 80.6, 82.5], run.Numbers("UA"), 0.05);
    }

    [Fact]
    public void Temperatures_that_cross_cost_only_the_ua()
    {
        Tool run = Reconcile("exchanger-pinch");
        Assert.Equal(["ok", "ok", "ok"], run.Texts("status"));
        Near([1.54, 0.54, 0], run.Numbers("chi2"), 0.005);
        Near([2525, 2489, 2483], run.Numbers("Q"), 0.5);
        Near([None, None, 327.9], run.Numbers("UA"), 0.05);
    }

    [Fact]
    public void Without_the_only_flow_reading_the_flows_are_empty_and_the_assays_still_checked()
    {
        Tool run = Reconcile("feed-meter-outage");
        Assert.All(["feed", "feed.sd", "conc", "tail"], column => Assert.Equal("", run.Texts(column)[1]));
        Assert.Equal([1, 1], run.Numbers("dof"));
        Near([0.00784, 0.00784], run.Numbers("chi2"), 1e-5);
        Near([0.9036, 0.9036], run.Numbers("rec"), 1e-4);
    }

    [Fact]
    public void A_drum_that_fills_is_no_fault_of_a_meter()
    {
        Tool run = Reconcile("hold-up-blamed-on-meter");
        Assert.InRange(run.Texts("status").Share(status => status == "fault"), 0, 0.04);
        Assert.Contains("not steady", run.Error);
        Assert.Contains("No sensor needs attention", run.Error);
    }

    [Fact]
    public void A_leak_is_one_event_of_its_node()
    {
        Tool run = Reconcile("leak-blamed-on-meters");
        Dictionary<string, string> leak = Assert.Single(Events);
        Assert.Equal(("upset", "B", "leak"), (leak["status"], leak["suspects"], leak["kind"]));
        Assert.Equal(9.96, double.Parse(leak["bias"]), 0.2);
        Assert.Equal(10, run.Numbers("f1")[^1] - run.Numbers("f7")[^1], 3.0);
    }

    [Fact]
    public void A_shut_line_that_reads_near_zero_is_no_fault()
    {
        Tool run = Reconcile("shut-line-zero-noise");
        Assert.All(run.Texts("status"), status => Assert.Equal("ok", status));
        Near([0.03, 0.03, 0.003], run.Numbers("chi2")[3..], 0.001);
    }

    [Fact]
    public void Sigmas_that_are_too_small_are_said_to_be_and_better_ones_are_offered()
    {
        Tool run = Reconcile("sigmas-three-times-too-small", "--sigmas", _folder.PathOf("sigmas.yaml"));
        Assert.Matches(@"sigmas are too small, by a factor of about (2\.9|3\.[012])", run.Error);
        string[] offered = [.. File.ReadLines(_folder.PathOf("sigmas.yaml")).Where(line => line.Contains("sigma: "))];
        Near([3, 3, 3, 3, 3, 3, 3], [.. offered.Select(line => double.Parse(line.Split(':')[1]))], 0.5);
    }

    [Fact]
    public void Errors_that_wander_within_their_sigmas_are_no_fault()
    {
        Assert.InRange(Reconcile("slowly-wandering-noise").Texts("status").Share(status => status == "fault"), 0, 0.05);
        Assert.InRange(
            Reconcile("slowly-wandering-noise", "--each-row").Texts("status").Share(status => status == "fault"),
            0.1,
            1);
    }

    [Fact]
    public void A_bias_of_one_sigma_is_one_event_from_the_start()
    {
        Reconcile("small-lasting-bias");
        Dictionary<string, string> bias = Assert.Single(Events);
        Assert.Equal(("f4", "bias"), (bias["suspects"], bias["kind"]));
        Assert.Equal(0.93, double.Parse(bias["bias"]), 0.05);
        Assert.InRange(int.Parse(bias["rows"]), 320, 336);
    }

    [Fact]
    public void A_tie_is_said_in_the_summary_and_in_the_events()
    {
        Assert.Contains("cannot tell feed from product", Reconcile("summary-hides-tie").Error);
        Assert.Equal("product", Assert.Single(Events)["alternatives"]);
    }

    [Fact]
    public void Lags_that_are_cut_at_weekends_get_a_warning() =>
        Assert.Contains("lags were cut at 2 gaps", Reconcile("weekend-gap-hides-loss").Error);

    [Fact]
    public void With_a_stock_the_loss_over_that_weekend_is_found()
    {
        string plant = _folder.Write("plant.yaml", """
            streams:
              receipts: {to: tank, sigma: 0.3%}
              issues: {from: tank, sigma: 0.3%}
            nodes:
              tank: {stock: {tag: stock, sigma: 20}, per: row}
            """);
        Tool run = Tool.Run("reconcile", Case("weekend-gap-hides-loss/data.csv"), "--plant", plant, "-o", "-");
        Assert.Equal([5], run.Texts("status").Index().Where(row => row.Item != "ok").Select(row => row.Index));
    }

    [Fact]
    public void A_yield_of_nothing_over_nothing_costs_only_its_own_cell()
    {
        Tool run = Reconcile("yield-in-shutdown");
        Assert.Equal(["ok", "ok", "fault"], run.Texts("status"));
        Near([0.4007, None, None], run.Numbers("yld"), 1e-4);
        Near(
            [10, 0.141, 300],
            [run.Numbers("gas")[1], run.Numbers("gas.sd")[1], Math.Round(run.Numbers("chi2")[2])],
            0.001);
    }

    [Fact]
    public void A_sound_analyser_is_left_alone_unless_the_reference_is_held()
    {
        Assert.InRange(Change("paired"), 0, 0.15);
        Assert.InRange(Change("held"), 1.3, 1.6);

        static double Change(string method)
        {
            Tool run = Tool.Run(
                "validate", Case("validate-spoils-sound-sensor/data.csv"), "--tag", "x", "--reference", "lab",
                "--reference-delay", "2h", "--method", method, "-o", "-");
            double[] changes = [.. run.Numbers("value").Zip(run.Numbers("measured"), (a, b) => a - b)];
            return Math.Sqrt(changes.Where(double.IsFinite).Average(change => change * change));
        }
    }

    private static string Case(string file) => Repository.Case($"plant-life/{file}");

    private static void Near(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => a.Equals(b) || Math.Abs(a - b) <= tolerance);

    private Tool Reconcile(string name, params string[] flags) => Tool.Run(
    [
        "reconcile", Case($"{name}/data.csv"), "--plant", Case($"{name}/plant.yaml"), "-o", "-",
        "--events", _folder.PathOf("events.csv"), .. flags,
    ]).Succeeded();
}
