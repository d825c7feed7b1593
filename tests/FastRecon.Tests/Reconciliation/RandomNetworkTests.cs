using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

public class RandomNetworkTests
{
    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Least_squares_matches_the_dense_reference(int bits)
    {
        for (int seed = 0; seed < 24; seed++)
        {
            (Random random, bool isRelative) = (new(seed), seed % 2 == 1);
            Network network = Network.Random(random.Next(5, 22), seed);
            int n = network.Pipes.Length;
            double[] sigmas =
                [.. network.Pipes.Select((_, j) => j > 2 && random.Next(5) == 0 ? double.NaN : random.Uniform(1, 5))];
            double correlation = seed % 3 == 0 ? 0.6 : 0;
            Plant plant = PlantFile.Parse(
                network.Yaml(j => $"{(double.IsNaN(sigmas[j]) ? "" : $"sigma: {sigmas[j]}{(isRelative ? "%" : "")}")}")
                    + (correlation > 0 ? $"correlations: [[S0, S2, {correlation}]]" : ""));
            double[][] rows = Algebra.Build(11, n, (_, j) => double.IsNaN(sigmas[j])
                || (j > 0 && random.Next(25) == 0) ? double.NaN : network.Pipes[j].Flow * random.Uniform(0.9, 1.1));
            Reconciled result = new Reconciler(plant, new() { Method = ReconcileMethod.Wls }).Run(
                [.. rows.SelectMany(row => row)], Widths.Run(bits));
            foreach ((int i, double[] y) in rows.Index())
            {
                double[][] v = Balances.Diagonal(sigmas.Select((sigma, j) => isRelative ? sigma * y[j] / 100 : sigma));
                v[0][2] = v[2][0] = correlation * Math.Sqrt(v[0][0] * v[2][2]);
                Balanced expected = Balances.LeastSquares(network.Matrix(), y, v);
                Close.Equal(expected.Values, result.Row(result.Values, i), 1e-9);
                Close.Equal(expected.Deviations, result.Row(result.Deviations, i), 1e-7);
                Assert.Equal(expected.ChiSquare, result.ChiSquare[i], 1e-8);
                Assert.Equal(expected.DegreesOfFreedom, result.Dof[i]);
            }
        }
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Least_squares_blames_the_first_meter_whose_deletion_helps_the_reference_most(int bits)
    {
        Network network = Network.Random(12, seed: 2);
        double[] sigmas = [.. network.Flows.Select(flow => GrossErrors.RelativeSigma * flow)];
        double[] rows = GrossErrors.In(network.Flows, 1, 130, seed: 3).Snapshots;
        Plant plant = PlantFile.Parse(network.Yaml(j => $"sigma: {sigmas[j]}"));
        Findings findings =
            new Reconciler(plant, new() { Method = ReconcileMethod.Wls }).Run(rows, Widths.Run(bits)).Findings;
        Assert.InRange(findings.Share(finding => finding.Status == RowStatus.Fault), 0.5, 1);
        foreach ((Finding finding, double[] y) in
            findings.Zip(rows.Chunk(sigmas.Length)).Where(row => row.First.Status == RowStatus.Fault))
        {
            double[] left = [.. y.Select((_, deleted) =>
                Balances.LeastSquares(
                    network.Matrix(),
                    [.. y.Select((x, j) => j == deleted ? double.NaN : x)],
                    Balances.Diagonal(sigmas)).ChiSquare)];
            Assert.Equal([Array.FindIndex(left, each => each < left.Min() + 1e-6)], finding.Suspects.ToArray());
        }
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void The_m_estimators_match_the_dense_reference(int bits)
    {
        Network network = Network.Random(16, seed: 3);
        double[] sigmas = [.. network.Flows.Select(flow => GrossErrors.RelativeSigma * flow)];
        double[] y = GrossErrors.In(network.Flows, 2, 1, seed: 4).Snapshots;
        Plant plant = PlantFile.Parse(network.Yaml(j => $"sigma: {sigmas[j]}"));
        Close.Equal(Balances.Reweighted(network.Matrix(), y, sigmas, u => 1 / (1 + (u * u / 4))),
            Solve(new() { Method = ReconcileMethod.Cauchy, CauchyWidth = 2 }), 1e-5);
        Close.Equal(
            Balances.Reweighted(network.Matrix(), y, sigmas, u => Balances.ContaminatedWeight(u, 0.9, 10)),
            Solve(new() { Method = ReconcileMethod.Contaminated, OutlierShare = 0.1, WidthRatio = 10 }), 1e-5);

        double[] Solve(ReconcileOptions options) => new Reconciler(plant, options).Run(y, Widths.Run(bits)).Values;
    }

    [Theory]
    [InlineData(ReconcileMethod.Wls, true)]
    [InlineData(ReconcileMethod.Wls, false)]
    [InlineData(ReconcileMethod.Robust, true)]
    [InlineData(ReconcileMethod.Robust, false)]
    public void Flows_from_1e_minus_6_to_1e9_balance_whatever_their_order_and_units(
        ReconcileMethod method, bool isRelative)
    {
        for (int seed = 0; seed < 30; seed++)
        {
            Network network = Network.Random(30, seed, decades: 15);
            int[] order = new Random(seed).Choose(network.Pipes.Length, network.Pipes.Length);
            double[] y = GrossErrors.In(network.Flows, 0, 1, seed).Snapshots;
            ReconciledSnapshot first = Solve(network, y);
            ReconciledSnapshot second =
                Solve(
                    new([.. order.Select(j => network.Pipes[j] with { Flow = 32 * network.Pipes[j].Flow })]),
                    [.. order.Select(j => 32 * y[j])]);
            Close.Equal(first.ChiSquare, second.ChiSquare, 1e-7);
            foreach ((int position, int j) in order.Index().Where(_ => first.Finding.Suspects.IsEmpty))
            {
                Assert.Equal(first.Values[j], second.Values[position] / 32, 1e-6 * first.Deviations[j]);
                Close.Equal(first.Deviations[j], second.Deviations[position] / 32, 1e-5);
            }

            Assert.All(network.Matrix(), node => Assert.Equal(
                0, Algebra.Dot(node, [.. first.Values]), 1e-9 * Algebra.Dot([.. node.Select(Math.Abs)], y)));
        }

        ReconciledSnapshot Solve(Network network, double[] y) =>
            PlantFile.Parse(network.Yaml(j => $"sigma: {(isRelative ? "2.5%" : 0.025 * network.Pipes[j].Flow)}"))
                .Solve(y, method);
    }

    [Fact]
    public void Bounds_give_the_best_solution_within_them()
    {
        int clipped = 0;
        for (int seed = 0; seed < 8; seed++)
        {
            (Network network, Random random) = (Network.Random(8, seed, decades: 2), new(seed));
            double[] y = [.. network.Flows.Select(flow => flow + (25 * random.Normal()))];
            ReconciledSnapshot result = PlantFile.Parse(network.Yaml(_ => $"sigma: 25, min: 0")).Solve(y);
            if (result.Values.Count(flow => flow < 1e-6) <= 3)
            {
                Close.Equal(
                    Balances.NonNegative(network.Matrix(), y, Balances.Diagonal(y.Select(_ => 25.0))),
                    result.Values,
                    1e-8);
            }

            Assert.All(result.Values, flow => Assert.True(flow >= 0));
            clipped += result.Values.Any(flow => flow < 1e-6) ? 1 : 0;
        }

        Assert.InRange(clipped, 3, 8);
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void A_row_has_the_same_bits_however_it_is_batched_and_agrees_across_widths(ReconcileMethod method)
    {
        (Plant bilinear, double[] typical) = PlantSteps.Case("ragot-2021-robust");
        Network network = Network.Random(25, seed: 5);
        foreach ((Plant plant, double[] truth) in new[]
        {
            (bilinear, (double[])[.. bilinear.Solve(typical, ReconcileMethod.Robust).Values]),
            (PlantFile.Parse(network.Yaml(j => $"sigma: {0.025 * network.Pipes[j].Flow}")), network.Flows),
        })
        {
            Random random = new(6);
            double[] rows = [.. Enumerable.Range(0, 131).SelectMany(_ => truth.Select((value, j) =>
                random.Next(200) == 0 ? double.NaN : value
                    + (plant.Variables[j].Sigma!.Value * (random.Normal() + (random.Next(30) == 0 ? 12 : 0)))))];
            ReconcileOptions options = new() { Method = method, MaxSuspects = 2 };
            Reconciled whole = new Reconciler(plant, options).Run(rows, Widths.Run(512));
            Reconciler other = new(plant, options);
            Assert.Equal(
                whole.Describe().Reverse(), rows.Chunk(truth.Length).Reverse().SelectMany(
                    row => other.Run(row, Widths.Run(512, threads: 1)).Describe()));
            Assert.DoesNotContain(whole.Findings, finding => finding.Status == RowStatus.Failed);
            Assert.All(
                [64, 128, 256], bits => Close.Equal(whole.Values, other.Run(rows, Widths.Run(bits)).Values, 1e-6));
        }
    }

    [Theory]
    [InlineData(ReconcileMethod.Wls, "sigma: 1")]
    [InlineData(ReconcileMethod.Robust, "sigma: 1")]
    [InlineData(ReconcileMethod.Robust, "sigma: 2.5%, assays: {cu: {sigma: 1}}")]
    [InlineData(ReconcileMethod.Cauchy, "sigma: 2.5%")]
    public void A_steady_stream_of_batches_allocates_nothing(ReconcileMethod method, string keys)
    {
        Network network = Network.Random(25, seed: 7);
        Plant plant = PlantFile.Parse(network.Yaml(_ => $"{keys}"));
        double[] rows =
            GrossErrors.In(
                [.. plant.Variables.Select((_, j) => j < network.Pipes.Length ? network.Pipes[j].Flow : 40)],
                1,
                200,
                seed: 7).Snapshots;
        rows[3] = double.NaN;
        (Reconciler reconciler, RunOptions run, Reconciled result) =
            (new(plant, new() { Method = method }), new() { Threads = 1 }, Reconciled.For(plant, rows));
        Allocations.AssertNone(() => reconciler.Reconcile(rows, result.Findings, result.Estimates, run));
    }

    [Fact]
    public void A_plant_of_ten_thousand_streams_balances_and_does_not_cry_wolf()
    {
        Network network = Network.Random(10_000, seed: 8);
        Plant plant = PlantFile.Parse(
            network.Yaml(j => $"{(j % 10 == 9 ? "" : $"sigma: {GrossErrors.RelativeSigma * network.Pipes[j].Flow}")}"));
        GrossErrors trial = GrossErrors.In(network.Flows, 30, 3, seed: 8);
        Reconciled result = new Reconciler(plant).Run(trial.Snapshots);
        Assert.All(result.Findings.Zip(trial.Faulty), row =>
        {
            int[] named = [.. row.First.Suspects];
            Assert.InRange(named.Length, 15, 31);
            Assert.InRange(named.Intersect(row.Second).Count(), 0.6 * named.Length, 30);
        });

        double[] imbalances = new double[plant.Equations.Count];
        double[] errors = [.. result.Values.Select(
            (value, at) => (value - network.Pipes[at % network.Pipes.Length].Flow) / result.Deviations[at])];
        plant.Imbalances(result.Row(result.Values, 0), imbalances);
        Assert.InRange(imbalances.Select(Math.Abs).Max(), 0, 1e-9);
        Assert.Equal(0.6745, Algebra.Median(errors.Where(double.IsFinite).Select(Math.Abs)), 0.03);
    }
}
