using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

public class AwkwardSnapshotTests
{
    private const double None = double.NaN;

    private const string Splitter = """
        streams:
          feed: {to: split, sigma: 1, assays: {c: {sigma: 0.1}}}
          a: {from: split, sigma: 1, assays: {c: {sigma: 0.1}}}
          b: {from: split, sigma: 1, assays: {c: {sigma: 0.1}}}

        """;

    private const string Line = """
        streams:
          a: {to: m, sigma: 2%}
          b: {from: m, to: n, sigma: 2%}
          c: {from: n, to: o, sigma: 2%}
          d: {from: o, sigma: 2%}

        """;

    [Fact]
    public void A_formula_that_is_steep_at_one_is_solved_at_its_readings()
    {
        ReconciledSnapshot result = PlantFile
            .Parse("variables: {a: &m {sigma: 1%}, b: *m, k: {}}\nequations: [a = b, k = exp(a / 0.035)]")
            .Solve([0.035, 0.035, None], ReconcileMethod.Robust);
        Assert.Equal((RowStatus.Ok, 1), (result.Finding.Status, result.DegreesOfFreedom));
        Close.Equal(Math.E, result.Values[2], 1e-8);
    }

    [Fact]
    public void A_missing_flow_far_smaller_than_the_others_is_found()
    {
        Plant plant = PlantFile.Parse("""
            streams: {main: {to: n, sigma: 1}, dose: {to: n, sigma: 0.01}, other: {to: n, sigma: 0.01}, out: {from: n, sigma: 1}}
            variables: {share: {sigma: 0.005}}
            equations: [share = dose / (dose + other)]
            """);
        ReconciledSnapshot result = plant.Solve([100, None, 0.3, 100.5, 0.4], ReconcileMethod.Robust);
        Assert.Equal(RowStatus.Ok, result.Finding.Status);
        Close.Equal(0.2, result.Values[1], 1e-3);
    }

    [Fact]
    public void A_repeated_linear_equation_changes_nothing()
    {
        double[] y = [100, 103, 98, 101];
        ReconciledSnapshot plain = PlantFile.Parse(Line).Solve(y);
        ReconciledSnapshot repeated = PlantFile.Parse(Line + "equations: [a = d, 2 * b = a + c]").Solve(y);
        Close.Equal([.. plain.Values, .. plain.Deviations, plain.ChiSquare, 3],
            [.. repeated.Values, .. repeated.Deviations, repeated.ChiSquare, repeated.DegreesOfFreedom]);
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void A_splitter_whose_equations_repeat_each_other_only_where_they_hold_is_solved(ReconcileMethod method)
    {
        Plant plant = PlantFile.Parse(Splitter + "equations: [a.c = feed.c, b.c = feed.c]");
        ReconciledSnapshot result = plant.Solve([100.3, 60, 40, 5.05, 5, 4.95], method);
        Assert.Equal((RowStatus.Ok, 3), (result.Finding.Status, result.DegreesOfFreedom));
        Close.Equal([100.2, 60.1, 40.1, 5, 5, 5], result.Values, 1e-6);
        Assert.Contains("a.c", plant.Candidates(plant.Solve([100.3, 60, 40, 5.05, 5.7, 4.95], method).Finding));
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void Zero_flows_are_normal(ReconcileMethod method)
    {
        Plant splitter = PlantFile.Parse(Splitter);
        ReconciledSnapshot closed = splitter.Solve([100, 100, 0, 5, 5, None], method);
        ReconciledSnapshot stopped = splitter.Solve([0, 0, 0, 5, 5, 5], method);
        Close.Equal([100, 100, 0, 5, 5, None], closed.Values);
        Close.Equal([0, 0, 0, 5, 5, 5], stopped.Values);
        ReconciledSnapshot relative = PlantFile.Parse(Line).Solve([0, 0, 0, 0], method);
        Assert.Equal([0, 0, 0, 0], relative.Values);
        Assert.All([closed, stopped, relative], result => Assert.Equal(RowStatus.Ok, result.Finding.Status));
    }

    [Fact]
    public void A_stopped_plant_with_noisy_meters_converges()
    {
        (Plant plant, double[] typical) = PlantSteps.Case("ragot-2021-robust");
        Random random = new(1);
        double[] rows =
            [.. Enumerable.Range(0, 100).SelectMany(
                _ => typical.Select((value, j) => j < 16 ? random.Normal() : value + (0.25 * random.Normal())))];
        Assert.InRange(
            new Reconciler(plant).Run(rows).Findings.Share(finding => finding.Status == RowStatus.Failed), 0, 0.03);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-200)]
    [InlineData(1e4)]
    [InlineData(1e12)]
    [InlineData(1e30)]
    [InlineData(double.NegativeInfinity)]
    public void A_dead_or_absurd_meter_is_named_and_replaced(double reading)
    {
        foreach (string plantText in new[] { Line, Line.Replace("2%", "2", StringComparison.Ordinal) })
        {
            Plant plant = PlantFile.Parse(plantText);
            ReconciledSnapshot result = plant.Solve([100, reading, 101, 99], ReconcileMethod.Robust);
            Assert.Equal("b", plant.Names(result.Finding.Suspects));
            Assert.All(result.Values, flow => Assert.Equal(100, flow, 0.3));
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 1e5)]
    [InlineData(20, 500)]
    [InlineData(20, -9999)]
    public void A_huge_error_in_a_bilinear_plant_is_named(int variable, double reading)
    {
        (Plant plant, double[] typical) = PlantSteps.Case("ragot-2021-robust");
        double[] y = [.. plant.Solve(typical, ReconcileMethod.Robust).Values];
        (double truth, y[variable]) = (y[variable], reading);
        ReconciledSnapshot result = plant.Solve(y, ReconcileMethod.Robust);
        Assert.Equal([variable], result.Finding.Suspects.ToArray());
        Assert.Equal(truth, result.Values[variable], 0.1);
    }

    [Fact]
    public void A_row_that_cannot_be_solved_fails_alone()
    {
        Plant plant = PlantFile.Parse("{variables: {x: {sigma: 0.1}, y: {sigma: 0.1}}, equations: [y = log(x)]}");
        Reconciled result = new Reconciler(plant).Run([1, 0, -5, 1, Math.E, 1]);
        Assert.Equal([RowStatus.Ok, RowStatus.Failed, RowStatus.Ok], result.Findings.Select(finding => finding.Status));
        Close.Equal([1, 0, None, None, Math.E, 1], result.Values);
    }

    [Theory]
    [InlineData("x^2 = -1 - y^2", "")]
    [InlineData("x + y = -1", ", min: 0")]
    public void Equations_with_no_solution_give_failed_rows(string equation, string bounds) => Assert.Equal(
        RowStatus.Failed,
        PlantFile.Parse($"variables: {{x: &m {{sigma: 0.1{bounds}}}, y: *m}}\nequations: [{equation}]")
            .Solve([1, 2], ReconcileMethod.Robust).Finding.Status);

    [Fact]
    public void Too_few_readings_are_not_judged_but_give_what_they_can()
    {
        Reconciled result = new Reconciler(PlantFile.Parse(Line)).Run([None, 7, None, None, None, None, None, None]);
        Assert.All(result.Findings, finding => Assert.Equal(RowStatus.NoData, finding.Status));
        Close.Equal([7, 7, 7, 7, None, None, None, None], result.Values);
    }

    [Fact]
    public void Unmeasured_flows_follow_from_assays_by_the_two_product_formula()
    {
        Plant plant = PlantFile.Parse(
            Splitter.Replace("split, sigma: 1, assays: {c: {sigma: 0.1}}}\n  b: {from: split, sigma: 1,",
                "split, assays: {c: {sigma: 0.1}}}\n  b: {from: split,", StringComparison.Ordinal));
        Close.Equal(
            [100, 100 * (2 - 0.2) / (20 - 0.2), 100 * 18 / 19.8, 2, 20, 0.2],
            plant.Solve([100, None, None, 2, 20, 0.2]).Values);
    }

    [Fact]
    public void A_steep_formula_far_from_the_planning_point_is_solved()
    {
        Plant plant = PlantFile.Parse(
            "{variables: {T: {sigma: 0.5}, k: {sigma: 1%}, j: {}}, equations: [k = 1e12 * exp(-9000 / T), j = 2 * k]}");
        double rate = 1e12 * Math.Exp(-9000 / 350.0);
        ReconciledSnapshot result = plant.Solve([350.4, rate, None]);
        Assert.Equal((RowStatus.Ok, 1), (result.Finding.Status, result.DegreesOfFreedom));
        Assert.Equal(350, result.Values[0], 0.05);
        Close.Equal(2e12 * Math.Exp(-9000 / result.Values[0]), result.Values[2], 1e-8);
    }

    [Fact]
    public void Bounds_hold_in_a_bilinear_plant_and_on_unmeasured_variables()
    {
        (Plant plant, double[] readings) = PlantSteps.Case("ragot-2021-wls");
        Plant bounded = PlantFile.Parse(File.ReadAllText(Repository.Case("reconciliation/ragot-2021-wls/plant.yaml"))
            .Replace("{y: {sigma: 1", "{y: {min: 0, sigma: 1", StringComparison.Ordinal));
        double[] values = [.. bounded.Solve(readings).Values], imbalances = new double[plant.Equations.Count];
        bounded.Imbalances(values, imbalances);
        Assert.Equal(0, values[^1], 1e-9);
        Assert.InRange(imbalances.Max(Math.Abs), 0, 1e-6);
        Close.Equal(
            [9, 9, 0],
            PlantFile.Parse("streams: {a: {to: n, sigma: 1}, b: {from: n, sigma: 1}, c: {from: n, min: 0}}").Solve(
                [8, 10, None]).Values);
    }

    [Fact]
    public void The_example_is_its_simulation() =>
        Assert.Equal(FlotationCircuit.Csv(), File.ReadAllText(Repository.PathTo("examples/flotation.csv")));
}
