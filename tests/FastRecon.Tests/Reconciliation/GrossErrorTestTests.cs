using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

public class GrossErrorTestTests
{
    private static readonly Network Steam = SteamNetwork.Load(Repository.Case("reconciliation/steam-network"));
    private static readonly Plant SteamPlant =
        PlantFile.Parse(Steam.Yaml(j => $"sigma: {GrossErrors.RelativeSigma * Steam.Pipes[j].Flow}"));

    private static readonly Plant Parallel = PlantFile.Parse("""
        streams:
          feed: {to: m, sigma: 1}
          a: {from: m, to: n, sigma: 1}
          b: {from: m, to: n, sigma: 2}
          c: {from: n, to: o, sigma: 1}
          d: {from: o, sigma: 1}
        """);

    [Fact]
    public void The_normalised_adjustment_the_parity_projection_the_glr_and_the_deletion_criterion_agree()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            Network network = Network.Random(14, seed);
            double[] y = GrossErrors.In(network.Flows, 1, 1, seed).Snapshots;
            double[] sigmas = [.. network.Flows.Select(flow => 0.025 * flow)];
            Plant plant = PlantFile.Parse(network.Yaml(j => $"sigma: {sigmas[j]}"));
            GrossErrorTests tests = new(plant, y);

            // The rows of M·V^½, made orthonormal, are the paper's parity matrix.
            double[][] scaled = [.. network.Matrix().Select(row => row.Zip(sigmas, (m, sigma) => m * sigma).ToArray())];
            (double[] values, double[][] vectors) = Algebra.Eigen(Algebra.Times(Algebra.Transpose(scaled), scaled));
            double[][] parity = vectors[..values.Count(value => value > 1e-10)], directions = Algebra.Transpose(parity);
            double[] p = Algebra.Times(parity, [.. y.Zip(sigmas, (reading, sigma) => reading / sigma)]);
            double[] glr = [.. tests.Biases.Select(test => test.Statistic)];

            Close.Equal(glr, tests.Measurements.Select(test => test.Statistic), 1e-8);
            Close.Equal(glr, directions.Select(w => Math.Pow(Algebra.Dot(w, p), 2) / Algebra.Dot(w, w)), 1e-8);
            Close.Equal(
                glr,
                y.Select((_, j) => tests.ChiSquare
                    - plant.Solve([.. y.Select((reading, k) => k == j ? double.NaN : reading)]).ChiSquare),
                1e-8);
            Close.Equal(glr, plant.Solve(y).Statistics.Select(z => z * z), 1e-8);
        }
    }

    [Fact]
    public void With_correlated_errors_the_maximum_power_form_is_the_stronger()
    {
        Plant plant =
            PlantFile.Parse(
                "{streams: {a: {to: m, sigma: 1}, b: {from: m, to: n, sigma: 1}, c: {from: n, sigma: 3}}, "
                    + "correlations: [[a, c, 0.8]]}");
        GrossErrorTests tests = new(plant, [110, 100, 100]);
        Assert.Equal(10, tests.Biases[0].Size, 1e-9);
        Close.Equal(tests.ChiSquare, tests.Biases[0].Statistic);
        Assert.InRange(tests.Measurements[0].Statistic, 0, 0.95 * tests.ChiSquare);
    }

    [Fact]
    public void Aggregated_nodes_point_at_the_stream_between_them()
    {
        GrossErrorTests tests = new(Parallel, [100, 60, 40, 120, 100]);
        Assert.Equal(["n", "o", "m+n"], tests.Nodes.Where(test => test.Fails).Select(test => test.Name));
        Assert.Equal(
            (-20, 400.0 / 6),
            tests.Nodes.Where(test => test.Name == "n").Select(test => (test.Size, test.Statistic)).Single());
        Assert.Equal(
            ["m+n", "o", "m+n+o"],
            new GrossErrorTests(Parallel, [100, double.NaN, 40, 120, 100]).Nodes.Select(test => test.Name));
    }

    [Fact]
    public void A_leak_is_told_from_a_bias_and_sized()
    {
        GrossErrorTests tests = new(Parallel, [100, 60, 40, 85, 85]);
        TestResult leak = tests.Leaks.MaxBy(test => test.Statistic);
        Assert.Equal(("n", true), (leak.Name, leak.Fails));
        Close.Equal([15, tests.ChiSquare], [leak.Size, leak.Statistic]);
        Assert.All(tests.Biases, bias => Assert.True(bias.Statistic < 0.9 * leak.Statistic));
    }

    [Fact]
    public void Each_list_of_tests_keeps_its_false_alarm_rate()
    {
        GrossErrorTests[] tests = [.. GrossErrors.In(Steam.Flows, 0, 1000, seed: 1).Snapshots
            .Chunk(28)
            .Select(row => new GrossErrorTests(SteamPlant, row))];
        Assert.InRange(tests.Share(each => each.ChiSquare > each.Limit), 0.03, 0.07);
        Assert.InRange(tests.Share(each => each.Biases.Any(test => test.Fails)), 0.015, 0.07);
        Assert.InRange(tests.Share(each => each.Nodes.Any(test => test.Fails)), 0.015, 0.07);
        Assert.InRange(tests.Share(each => each.Leaks.Any(test => test.Fails)), 0.015, 0.07);
    }

    [Theory]
    [InlineData(0, 0, 0.05, 0.92)]
    [InlineData(1, 0.64, 0.06, 1.08)]
    [InlineData(3, 0.60, 0.18, 1.80)]
    [InlineData(5, 0.54, 0.45, 3.20)]
    public void The_default_method_meets_its_figures_on_the_steam_network(
        int errors, double leastFound, double mostBlamed, double mostRms)
    {
        GrossErrors trial = GrossErrors.In(Steam.Flows, errors, 4000, seed: errors);
        Reconciled result = new Reconciler(SteamPlant).Run(trial.Snapshots);
        (double found, double blamed, double rms) =
            trial.Score(row => [.. result.Findings[row].Suspects], result.Values);
        Assert.InRange(found, leastFound, 1);
        Assert.InRange(blamed, 0, mostBlamed);
        Assert.InRange(rms, 0, mostRms);
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void Parallel_streams_are_alternatives_and_a_lone_fault_has_none(ReconcileMethod method)
    {
        Assert.Equal(["a", "b"], Parallel.Candidates(Parallel.Solve([100, 90, 40, 100, 100], method).Finding));
        Assert.Equal(["c"], Parallel.Candidates(Parallel.Solve([100, 60, 40, 130, 100], method).Finding));
    }

    [Theory]
    [InlineData(ReconcileMethod.Robust)]
    [InlineData(ReconcileMethod.Sequential)]
    [InlineData(ReconcileMethod.Exhaustive)]
    public void Any_two_streams_of_a_loop_explain_a_double_fault_in_it(ReconcileMethod method)
    {
        Plant plant = PlantFile.Parse("""
            streams:
              in1: {to: k, sigma: 1}
              in2: {from: k, to: m, sigma: 1}
              a: {from: m, to: n, sigma: 1}
              b: {from: n, to: o, sigma: 1}
              c: {from: o, to: m, sigma: 1}
              out1: {from: o, to: p, sigma: 1}
              out2: {from: p, sigma: 1}
            """);
        Assert.Equal(
            ["a|b", "a|c", "b|c"], plant.Candidates(plant.Solve([50, 50, 100, 60, 30, 50, 50], method).Finding));
    }

    [Fact]
    public void An_exhaustive_search_with_too_many_sets_is_refused() => Assert.Contains(
        "Allow fewer suspects", Assert.Throws<InputException>(() => new Reconciler(
            SteamPlant, new() { Method = ReconcileMethod.Exhaustive, MaxSuspects = 9 })).Message);

    [Fact]
    public void The_analysis_gives_groups_signatures_and_a_bias_that_is_detected_nine_times_in_ten()
    {
        PlantAnalysis analysis = new(Parallel);
        Assert.Equal((3, false), (analysis.DegreesOfFreedom, analysis.PrecisionIsIndicative));
        Assert.Equal([["a", "b"]], analysis.Groups);
        Assert.Equal(["m", "m n", "m n", "n o", "o"],
            analysis.Variables.Select(
                variable => string.Join(' ', variable.Signature.Select(i => analysis.RedundancyEquations[i]))));

        Random random = new(2);
        double[] flows = [100, 60, 40, 100 + analysis.Variables[3].DetectableBias, 100];
        double found = Enumerable.Range(0, 2000).Share(_ => new GrossErrorTests(Parallel, Read()).Biases[3].Fails);
        Assert.Equal(0.9, found, 0.025);

        double[] Read() =>
            [.. flows.Zip(Parallel.Variables, (flow, meter) => flow + (meter.Sigma!.Value * random.Normal()))];
    }
}
