using CsCheck;
using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Tracking;

/// <summary>The answers of a monitor must not depend on how its rows came.</summary>
public class StreamTests
{
    private static readonly Site Site = new([14, 11, 1], seed: 2);
    private static readonly Table Past = Site.Next(2000, missing: 0.01);
    private static readonly Table Future = Troubled(Site.Next(1500, missing: 0.01));
    private static readonly DateTime[] Times = Watched.Minutes(Future.Rows, row => row + (row > 1300 ? 500 : 0));
    private static readonly SiteModel[] Models =
        [Past.Learn(), Past.Learn(new() { Pca = new() { Lags = 1 }, OneUnit = true })];

    public static TheoryData<int, bool> Monitors => new() { { 0, false }, { 1, false }, { 1, true } };

    [Theory, MemberData(nameof(Monitors))]
    public void Batches_threads_and_restarts_change_no_bit(int model, bool eachRow)
    {
        string[] whole = Transcript(new(Models[model], eachRow), [Future.Rows], monitor => monitor);
        Assert.Contains(whole, line => line.Contains("Kind = Bias"));
        Gen.Int[0, Future.Rows].Array[1, 12].Sample(
            cuts => Assert.Equal(
                whole, Transcript(new(Models[model], eachRow), [.. cuts.Order(), Future.Rows], Restarted)),
            seed: "0000000000000",
            iter: 5,
            threads: 1);
        Assert.Equal(
            whole, Transcript(new(Models[model], eachRow), [.. Enumerable.Range(1, Future.Rows)], monitor => monitor));

        SiteMonitor Restarted(SiteMonitor monitor)
        {
            SiteMonitor next = new(SiteModel.Load(new MemoryStream(Models[model].Json())), eachRow);
            next.Restore(new MemoryStream(State(monitor)));
            return next;
        }
    }

    [Theory, MemberData(nameof(Monitors))]
    public void A_cancelled_call_leaves_the_stream_as_it_was(int model, bool eachRow)
    {
        Table many = Table.Of(Enumerable.Range(0, 8000).Select(row => Future.Row(row % 700)));
        Assert.Equal(
            Transcript(new(Models[model], eachRow), [Future.Rows], monitor => monitor),
            Transcript(new(Models[model], eachRow), [650, Future.Rows], monitor =>
            {
                using CancellationTokenSource source = new();
                RunOptions run = new() { Cancellation = source.Token, Progress = new Steps(_ => source.Cancel()) };
                Assert.Throws<OperationCanceledException>(
                    () => monitor.Judge(many.Values, new(), Watched.Minutes(many.Rows), run));
                return monitor;
            }));
    }

    [Fact]
    public void A_cancelled_call_leaves_a_row_wise_monitor_as_it_was()
    {
        (PcaMonitor monitor, Findings found) = (new(Models[1].Whole!), new());
        monitor.Diagnose(Future.Values.AsSpan(0, 100 * Future.Columns), found);
        Assert.Throws<OperationCanceledException>(
            () => monitor.Diagnose(Past.Values, found, run: new() { Cancellation = new(canceled: true) }));
        monitor.Diagnose(Future.Values.AsSpan(100 * Future.Columns), found);
        Assert.Equal(
            Models[1].Whole!.Check(Future).Found.Skip(100).Select(finding => finding.Describe()),
            found.Select(finding => finding.Describe()));
    }

    [Fact]
    public void Rows_judged_alone_are_those_of_the_model_of_rows()
    {
        (Findings expected, Table validated) = Models[1].Whole!.Check(Future, times: Times);
        Watched run = Models[1].Watch(Future, Times, eachRow: true);
        Assert.Equal(expected.Select(finding => finding.Describe()), run.Found.Select(finding => finding.Describe()));
        Assert.Equal(validated.Values, run.Validated.Values);
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Every_width_gives_the_same_answers_to_rounding(int bits)
    {
        Watched widest = Models[0].Watch(Future), run = Models[0].Watch(Future, run: Widths.Run(bits));
        Assert.Equal(widest.Found.Select(finding => finding.Status), run.Found.Select(finding => finding.Status));
        Close.Equal(widest.Found.Select(finding => finding.Score), run.Found.Select(finding => finding.Score), 1e-9);
        Close.Equal(widest.Validated.Values, run.Validated.Values, 1e-9);
    }

    [Fact]
    public void A_warm_monitor_allocates_nothing()
    {
        (SiteMonitor monitor, StreamResults results, RunOptions run) = (new(Models[0]), new(), new() { Threads = 1 });
        Allocations.AssertNone(() => monitor.Judge(Future.Values, results, Times, run));
        Assert.NotEmpty(results.Events.ToArray());
    }

    [Fact]
    public void A_state_that_is_damaged_or_anothers_is_refused_and_changes_nothing()
    {
        SiteMonitor monitor = new(Models[0]);
        monitor.Judge(Future.Values, new(), Times);
        byte[] state = State(monitor), flipped = [.. state], newer = [.. state];
        flipped[500] ^= 1;
        newer[8] = 9;

        Assert.Contains("checksum", Refusal(flipped));
        Assert.Contains("checksum", Refusal(state[..^30]));
        Assert.Contains("format version 9", Refusal(newer));
        Assert.Contains("not a saved state", Refusal([]));
        Assert.Contains("another model", Refusal(State(new(Models[1]))));
        Assert.Contains("another model", Refusal(State(new(Models[0], eachRow: true))));
        Assert.Equal(state, State(monitor));

        string Refusal(byte[] bytes) =>
            Assert.Throws<InputException>(() => monitor.Restore(new MemoryStream(bytes))).Message;
    }

    private static Table Troubled(Table rows) => rows
        .Spoil(1, 100..700, (_, x) => x + 3)
        .Spoil(5, 400..800, (i, x) => x + (i / 100.0))
        .Spoil(8, 900..1000, (_, _) => 0.25)
        .Change((row, _, x) => row is >= 1100 and < 1150 ? -20 : row is >= 1200 and < 1210 ? double.NaN : x)
        .Spoil(3, 1400.., (_, x) => x - 3);

    private static byte[] State(SiteMonitor monitor)
    {
        using MemoryStream state = new();
        monitor.Save(state);
        return state.ToArray();
    }

    /// <summary>Every row and then every event, to the bit.</summary>
    private static string[] Transcript(SiteMonitor monitor, int[] ends, Func<SiteMonitor, SiteMonitor> between)
    {
        (List<string> rows, List<string> events, StreamResults results, int n) = ([], [], new(), Future.Columns);
        foreach ((int first, int end) in ends.Prepend(0).Zip(ends))
        {
            monitor.Judge(
                Future.Values.AsSpan((first * n)..(end * n)),
                results,
                Times.AsSpan(first..end),
                new() { Threads = 1 + (first % 3) });
            rows.AddRange(results.Findings.Zip(results.Values.ToArray().Chunk(n), (finding, values) =>
                $"{finding.Describe()} {string.Join(' ', values)}"));
            events.AddRange(results.Events.ToArray().Select(found => found.ToString()));
            monitor = between(monitor);
        }

        monitor.Finish(results);
        return [.. rows, .. events, .. results.Events.ToArray().Select(found => found.ToString())];
    }
}
