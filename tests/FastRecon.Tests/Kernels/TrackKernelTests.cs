using CsCheck;
using FastRecon.Kernels;
using FastRecon.Monitoring.Tracking;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Kernels;

public class TrackKernelTests
{
    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Residuals_of_any_size_with_any_gaps_match_the_reference(int bits) => Gen.Int[3, 45].Sample(n =>
    {
        Random random = new(n);
        double[][] scatter = Pca.SampleMoments(new LatentPlant(n, 2, seed: n).Next(200).ToRows()).Covariance;
        double[] x = [.. scatter.Select((_, j) => j > 1 && random.Next(5) == 0 ? double.NaN : random.Normal())];
        int[] present = [.. Enumerable.Range(0, n).Where(j => !double.IsNaN(x[j]))];
        RunOptions run = Widths.Run(bits);
        Shape shape = Shape.Of(new(1, new double[n], Triangle.Pack(n, (i, j) => scatter[i][j])), null, run);
        TagSheet sheet = new(n);
        sheet[Line.InverseSpread].Fill(1);
        x.CopyTo(sheet[Line.Reading]);

        Predictor predictor = new(new([shape], shape), sheet);
        Assert.Equal(present.Length < n, run.Kernels.Track.Survey(sheet, pace: 1).HasGaps);
        predictor.Start(run.Kernels.Track);
        predictor.FreeGaps();
        predictor.WriteResiduals(caution: 1);

        double[][] known = Algebra.Build(present.Length, present.Length, (i, j) => scatter[present[i]][present[j]]);
        foreach ((Line line, double degrees) in
            new[] { (Line.Residual, Shape.LevelDegrees), (Line.StepResidual, Shape.StepDegrees) })
        {
            var expected = present
                .Select((_, k) => Reference.Tracking.Conditional(known, [.. present.Select(j => x[j])], k, degrees))
                .ToArray();
            Close.Equal(expected.Select(tag => tag.Residual), present.Select(j => sheet[line, j]), 1e-8);
            Close.Equal(expected.Select(tag => tag.Variance), present.Select(j => sheet[line + 1, j]), 1e-8);
        }
    }, seed: "0000000000000", iter: 8, threads: 1);

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Filters_and_tests_match_the_reference(int bits) => Gen.Int[1, 70].Sample(n =>
    {
        Random random = new(n);
        TagSheet sheet = new(n);
        sheet.Range(Line.JumpScale, Line.MaterialSquared).Fill(TrackSet.Unknown);
        sheet.Range(Line.Residual, Line.StepVariance).Fill(1e-30);
        foreach ((Line line, int j) in
            Enum.GetValues<Line>().SelectMany(line => Enumerable.Range(0, n).Select(j => (line, j))))
        {
            int sign = line is Line.Error or Line.Slow or Line.Residual or Line.StepResidual ? random.Sign() : 1;
            sheet[line, j] = sign * Math.Exp(1.5 * random.Normal());
        }

        (TagMemory Next, double Test)[] expected = [.. Enumerable.Range(0, n).Select(j => Reference.Tracking.Weigh(
            Memory(sheet, j),
            (sheet[Line.Residual, j], sheet[Line.ResidualVariance, j]),
            (sheet[Line.StepResidual, j], sheet[Line.StepVariance, j]),
            new(
                sheet[Line.JumpLimit, j],
                sheet[Line.StandLimit, j],
                sheet[Line.ErrorLimit, j],
                sheet[Line.SlowLimit, j],
                sheet[Line.RoughLimit, j],
                sheet[Line.MaterialSquared, j]),
            sheet[Line.Inertia, j],
            sheet[Line.Reversion, j],
            sheet[Line.JumpScale, j]))];
        TrackSet kernels = Widths.Run(bits).Kernels.Track;
        Close.Equal(expected.Max(tag => tag.Test), kernels.Weigh(sheet));
        kernels.Commit(sheet, weight: 1);
        Assert.All(expected.Index(), tag => Close.Equal(
            [.. Numbers(tag.Item.Next), tag.Item.Test],
            [.. Numbers(Memory(sheet, tag.Index)), sheet[Line.Test, tag.Index]]));
    }, seed: "0000000000000", iter: 30, threads: 1);

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void A_flat_run_outlasts_a_gap_and_ends_at_a_move_or_a_rest(int bits)
    {
        TagSheet sheet = new(1);
        (sheet[Line.InverseSpread, 0], sheet[Line.Rest, 0], sheet[Line.FlatLimit, 0]) = (1, 7, 1);
        Assert.Equal(
            [(0, false), (1, false), (1, false), (2, true), (2, true), (0, false), (0, false), (0, false)],
            new[] { 3, 3, double.NaN, 3, double.NaN, 4, 7, 7 }.Select(reading =>
            {
                sheet[Line.Reading, 0] = reading;
                bool hasFlats = Widths.Run(bits).Kernels.Track.Survey(sheet, pace: 1).HasFlats;
                return ((int)sheet[Line.FlatRows, 0], hasFlats);
            }));
    }

    private static TagMemory Memory(TagSheet sheet, int j) => new(
        sheet[Line.Error, j], sheet[Line.ErrorVariance, j], sheet[Line.Slow, j], sheet[Line.SlowVariance, j],
        sheet[Line.Rough, j], sheet[Line.Unrest, j], sheet[Line.StepUnrest, j]);

    private static double[] Numbers(TagMemory tag) =>
        [tag.Error, tag.ErrorVariance, tag.Slow, tag.SlowVariance, tag.Rough, tag.Unrest, tag.StepUnrest];
}
