using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

/// <summary>Gross errors that only the bounds give away, or that a relative sigma makes look exact.</summary>
public class BoundTests
{
    private const double None = double.NaN;
    private static readonly Plant Split =
        PlantFile.Parse(
            "streams: {a: {to: n, sigma: 1, min: 0}, b: {from: n, sigma: 1, min: 0, max: 100}, c: {from: n, sigma: 1, "
                + "min: 0}}");

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void A_bound_holds_exactly_beside_unobservable_variables(ReconcileMethod method)
    {
        ReconciledSnapshot result = Split.Solve([None, None, -1], method);
        Assert.Equal([None, None, 0, None, None, 0], [.. result.Values, .. result.Deviations]);
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void A_balanced_row_far_outside_its_bounds_is_an_upset(ReconcileMethod method) => Assert.All<double[]>(
        [[50, 100, -50], [200, 199, 1]], row => Assert.Equal(RowStatus.Upset, Split.Solve(row, method).Finding.Status));

    [Theory]
    [InlineData(ReconcileMethod.Robust)]
    [InlineData(ReconcileMethod.Sequential)]
    [InlineData(ReconcileMethod.Exhaustive)]
    public void Of_meters_that_look_the_same_the_one_that_keeps_the_bounds_is_blamed(ReconcileMethod method)
    {
        ReconciledSnapshot result = Split.Solve([50, 20, -9999], method);
        Assert.Equal(["c"], Split.Candidates(result.Finding));
        Close.Equal([50, 20, 30], result.Values, 1e-6);
    }

    [Theory]
    [InlineData("feed", 0)]
    [InlineData("rougher_tail", 0)]
    [InlineData("rougher_tail", 0.5)]
    [InlineData("concentrate", 0)]
    public void A_dead_or_halved_flow_meter_is_named_and_replaced(string name, double gain)
    {
        Plant plant = PlantFile.Load(Repository.PathTo("examples/flotation.yaml"));
        Dictionary<string, string>[] rows = Cli.Tool.Rows(FlotationCircuit.Csv())[..40];
        (int meter, int n) =
            (plant.Variables.Index().First(each => each.Item.Name == name).Index, plant.Variables.Count);
        double[] sound = [.. rows.SelectMany(
            row => plant.Variables.Select(each => each.Sigma is null ? None : double.Parse(row[each.Tag!])))];
        Reconciled result =
            new Reconciler(plant).Run([.. sound.Select((reading, at) => at % n == meter ? gain * reading : reading)]);
        Assert.InRange(result.Findings.Share(finding => finding.Suspects.Contains(meter)), 0.95, 1);
        Assert.InRange(
            Enumerable.Range(0, rows.Length).Share(
                row => Math.Abs((result.Values[(row * n) + meter] / sound[(row * n) + meter]) - 1) < 0.2), 0.95, 1);
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void Bounded_networks_with_gaps_and_gross_errors_balance_within_their_bounds(ReconcileMethod method)
    {
        for (int seed = 0; seed < 6; seed++)
        {
            (Network network, Random random) = (Network.Random(14, seed), new(seed));
            Plant plant = PlantFile.Parse(
                network.Yaml(j => $"min: 0{(j % 5 == 4 ? "" : j % 2 == 0 ? ", sigma: 3%" : ", sigma: 5")}"));
            double[] rows = [.. Enumerable
                .Range(0, 25)
                .SelectMany(_ => network.Flows)
                .Select(flow => random.Next(20) switch
            {
                0 => -flow,
                1 => 0,
                < 5 => None,
                _ => flow * (1 + (0.02 * random.Normal())),
            })];
            Reconciled result = new Reconciler(plant, new() { Method = method }).Run(rows);
            Assert.DoesNotContain(result.Values, value => value < 0);
            Assert.InRange(result.Findings.Share(finding => finding.Status == RowStatus.Failed), 0, 0.1);
            double[] imbalances = new double[plant.Equations.Count];
            Assert.All(Enumerable.Range(0, 25), row =>
            {
                plant.Imbalances(result.Row(result.Values, row), imbalances);
                Assert.DoesNotContain(imbalances, imbalance => Math.Abs(imbalance) > 1e-4);
            });
        }
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e17)]
    [InlineData(-1e19)]
    public void A_huge_reading_costs_its_replacement_no_digits(double reading)
    {
        Plant line =
            PlantFile.Parse("streams: {a: {to: m, sigma: 1}, b: {from: m, to: n, sigma: 1}, c: {from: n, sigma: 1}}");
        Close.Equal([60.2, 60.2, 60.2], line.Solve([60.1, reading, 60.3], ReconcileMethod.Robust).Values);
    }

    [Fact]
    public void A_vague_estimate_with_no_solution_at_its_bound_is_no_fault()
    {
        string fixture = Repository.PathTo("tests/FastRecon.Tests/Fixtures/vague-assays");
        Assert.Equal(
            Enumerable.Repeat("ok", 6),
            Cli.Tool.Run("reconcile", $"{fixture}.csv", "--plant", $"{fixture}.yaml", "-o", "-").Texts("status"));
    }

    [Fact]
    public void A_vague_split_that_noise_takes_past_its_bound_blames_no_meter()
    {
        // The copper grades are too alike to fix the split, and the zinc grades contradict a closed outlet.
        Plant plant = PlantFile.Parse("""
            streams:
              a: {to: n, min: 0, sigma: 3.5, assays: {cu: {sigma: 0.05}, zn: {sigma: 0.003}}}
              b: {from: n, min: 0, assays: {cu: {sigma: 0.1}, zn: {sigma: 0.005}}}
              c: {from: n, min: 0, assays: {cu: {sigma: 0.08}, zn: {min: 0}}}
            """);
        Dictionary<string, double> truth =
            new() { ["a"] = 180, ["a.cu"] = 2.85, ["b.cu"] = 2.83, ["c.cu"] = 2.89, ["a.zn"] = 0.13, ["b.zn"] = 0.17 };
        Random random = new(1);
        double[] rows = [.. Enumerable.Range(0, 200).SelectMany(_ => plant.Variables)
            .Select(
                variable => variable.Sigma is double sigma ? truth[variable.Name] + (sigma * random.Normal()) : None)];
        Reconciled result = new Reconciler(plant).Run(rows);
        Assert.InRange(result.Findings.Share(finding => finding.Status != RowStatus.NoData), 0, 0.02);
        Assert.DoesNotContain(result.Values, value => value < 0);
    }

    [Fact]
    public void A_series_that_a_bound_moves_far_is_not_ok()
    {
        Plant tank =
            PlantFile.Parse(
                "variables: {level: {sigma: 0.02}, inflow: {sigma: 1, min: 0}}\nequations: "
                    + "['level = level[-1] + 0.01 * inflow']");
        double[] series = [.. Enumerable
            .Range(0, 50)
            .SelectMany(row => new[] { row < 20 ? 5 : 4.5, row == 20 ? -50 : 0.5 * (row % 2) })];
        Assert.NotEqual(RowStatus.Ok, new DynamicReconciler(tank).Run(series).Findings[20].Status);
    }
}
