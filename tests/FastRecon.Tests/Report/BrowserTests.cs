using FastRecon.Tests.Cli;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;
using PuppeteerSharp;

namespace FastRecon.Tests.Report;

public sealed class BrowserTests(Chromium browser) : IClassFixture<Chromium>, IDisposable
{
    private const string Pipe =
        "streams:\n  a: {to: n, sigma: 1}\n  b: {from: n, to: m, sigma: 1}\n  c: {from: m, sigma: 1}\n";
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [ChromiumFact]
    public async Task Monitor_opens_with_the_sensors_their_periods_and_their_biases()
    {
        await using OpenReport report = await OpenReport.Of(browser, "monitor", Example("wastewater.csv"));
        Assert.Equal("3 sensors need attention", await report.Text("h1"));
        string[] cards = await report.Texts(".card");
        Assert.Matches(@"^pumped_flow.*read (89|90)\S* too low.*from 2026-03-12 09:40 to 2026-03-12 19:35", cards[0]);
        Assert.Matches(@"^sump_level.*read 0\.3[45]\d* too high", cards[1]);
        Assert.Equal(
            ["Events", "Faults by sensor and time", "The score against its limit", "Measured against validated", "Left out of the model"],
            (await report.Texts("h2"))[..5]);
        Assert.Contains("Smallest lasting bias", await report.Section("What the model can see"));
        Assert.Contains("Leon Sorokin", await report.Text("footer"));
        await report.AssertPlotsAreDrawn(fewest: 8);

        await using OpenReport alone = await OpenReport.Of(browser, "monitor", Example("wastewater.csv"), "--each-row");
        Assert.Matches("(?s)cannot be told apart.*VRE", await alone.Section("What the model can see"));
    }

    [ChromiumFact]
    public async Task Reconcile_marks_the_suspects_on_the_flowsheet_and_closes_the_balances()
    {
        await using OpenReport report =
            await OpenReport.Of(browser, "reconcile", Example("flotation.csv"), "--plant", Example("flotation.yaml"));
        Assert.Equal("2 sensors need attention", await report.Text("h1"));
        Assert.Equal(["rougher", "cleaner", "scavenger"], await report.Texts(".unit"));
        Assert.Equal(
            ["FI-103", "AI-104"], (await report.Texts(".stream.suspect .blame")).Select(text => text.Split(' ')[0]));
        Assert.StartsWith("scavenged", await report.Text(".stream.unmeasured"));
        Assert.Matches(@"scavenged\s+estimated\t–\t–\t2\d\.\d+\t\d", await report.Section("Streams"));
        Assert.Matches(@"cleaner\t0\.\d+\t[\d.]+\t0\t0", await report.Section("Imbalances before and after"));
        Assert.Contains("Chris Pettitt", await report.Text("footer"));
        await report.AssertPlotsAreDrawn(fewest: 7);
    }

    [ChromiumFact]
    public async Task A_whole_plant_has_its_stocks_leaks_outputs_and_totals()
    {
        await using (OpenReport farm =
            await OpenReport.Of(browser, "reconcile", Example("tank-farm.csv"), "--plant", Example("tank-farm.yaml")))
        {
            Assert.StartsWith("FI-103 +", await farm.Text(".stream.suspect .blame"));
            Assert.Equal(2, (await farm.Texts(".unit")).Count(unit => unit.Contains("holds")));
            Assert.Matches(@"inventory\t.*storage\.stock", await farm.Section("Outputs"));
            Assert.Matches(@"(?s)transfer\t.*day_tank\t", await farm.Section("Totals for the period"));
        }

        string leak = Repository.Case("plant-life/leak-blamed-on-meters");
        string tie = Repository.Case("plant-life/summary-hides-tie");
        await using (OpenReport leaking =
            await OpenReport.Of(browser, "reconcile", $"{leak}/data.csv", "--plant", $"{leak}/plant.yaml"))
        {
            Assert.Matches(@"^Bleak (9\.9|10)", await leaking.Text(".suspect"));
        }

        await using OpenReport tied =
            await OpenReport.Of(browser, "reconcile", $"{tie}/data.csv", "--plant", $"{tie}/plant.yaml");
        Assert.Matches("^feed.*product", await tied.Text(".card"));
    }

    [ChromiumFact]
    public async Task Validate_draws_the_signal_the_reference_the_bands_and_the_output()
    {
        await using OpenReport report = await OpenReport.Of(
            browser,
            "validate",
            Example("analyser.csv"),
            "--tag",
            "analyser",
            "--reference",
            "lab",
            "--limits",
            "15,25");
        Assert.Matches("still wrong at the end.*is erratic.*since 2026-03-0[56]", await report.Text(".card"));
        Assert.Equal(
            ["absolute limits", "fuzzy limits", "measured", "output", "reference"],
            (await report.Texts(".chart .legend span"))[..5]);
        await report.AssertPlotsAreDrawn(fewest: 2, leastInk: 1000);
    }

    [ChromiumFact]
    public async Task Dragging_zooms_every_plot_and_a_double_click_undoes_it()
    {
        const string Spans = "rowPlots.map(plot => plot.scales.x.max - plot.scales.x.min)";
        await using OpenReport report = await Reconcile(Pipe, Flows(200, row => $"{row},", "row,"));
        double whole = Assert.Single((await report.Page.EvaluateExpressionAsync<double[]>(Spans)).Distinct());
        IElementHandle plot = await report.Page.QuerySelectorAsync("section .u-over");
        await plot.HoverAsync();
        Assert.Contains(await report.Texts(".readout"), text => text.Contains("score"));
        BoundingBox box = await plot.BoundingBoxAsync();
        await report.Page.Mouse.DownAsync();
        await report.Page.Mouse.MoveAsync(box.X + (0.75m * box.Width), box.Y + (box.Height / 2), new() { Steps = 4 });
        await report.Page.Mouse.UpAsync();
        await report.Settle();
        Assert.Equal(
            0.25, Assert.Single((await report.Page.EvaluateExpressionAsync<double[]>(Spans)).Distinct()) / whole, 0.02);
        await plot.ClickAsync(new() { Count = 2 });
        await report.Settle();
        Assert.All(await report.Page.EvaluateExpressionAsync<double[]>(Spans), span => Assert.Equal(whole, span));
    }

    [ChromiumFact]
    public async Task Names_that_look_like_markup_stay_text()
    {
        const string Tag = "</script><img src=x.png>", Label = "<!--<script>{{script}}";
        string plant = $"streams:\n  a: {{to: __proto__, sigma: 1}}\n  b: {{from: __proto__, to: <b>&amp, sigma: 1, "
            + $"tag: '{Tag}'}}\n"
            + "  c: {from: <b>&amp, sigma: 1}\n";
        await using OpenReport report =
            await Reconcile(plant, Flows(60, row => $"{Label}{row},", "batch,").Replace(",b,", $",{Tag},"));
        Assert.Contains($"b ({Tag})", await report.Text(".card"));
        Assert.Contains($"since {Label}31", await report.Text(".card"));
        Assert.Equal(["__proto__", "<b>&amp"], await report.Texts(".unit"));
        Assert.StartsWith(Tag, await report.Text(".blame"));
        Assert.Equal(["To do: "], await report.Texts("img, b"));
    }

    [ChromiumFact]
    public async Task The_policy_lets_no_other_script_run_and_nothing_load()
    {
        await using IPage page = await browser.NewPage();
        Tool.Run("monitor", Example("wastewater.csv"), "--report", _folder.PathOf("r.html")).Succeeded();
        await page.GoToAsync(new Uri(_folder.PathOf("r.html")).AbsoluteUri);
        string[] refused = await page.EvaluateExpressionAsync<string[]>("""
            new Promise(done => {
              const refused = [];
              addEventListener('securitypolicyviolation', event => refused.push(event.effectiveDirective) === 3 && done(refused.sort()));
              document.body.append(Object.assign(document.createElement('script'), { textContent: '1' }));
              new Image().src = 'beside.png';
              fetch('data:,').catch(() => {});
            })
            """);
        Assert.Equal(["connect-src", "img-src", "script-src-elem"], refused);
    }

    [ChromiumFact]
    public async Task Rows_without_times_go_by_their_numbers()
    {
        await using OpenReport report = await Reconcile(Pipe, Flows(5000, _ => "", ""));
        Assert.Matches("reads 20 too high.*since row 2501", await report.Text(".card"));
        Assert.Contains("stands for 4 rows", await report.Section("About this run"));
        await report.AssertPlotsAreDrawn(fewest: 5);
    }

    [ChromiumFact]
    public async Task Times_keep_their_offsets_across_a_change_of_clocks()
    {
        DateTimeOffset start = new(2026, 10, 24, 12, 0, 0, TimeSpan.Zero);
        await using OpenReport report = await Reconcile(
            Pipe, Flows(
                40,
                row => $"{start.AddHours(row).ToOffset(TimeSpan.FromHours(row < 13 ? 2 : 1)):yyyy-MM-ddTHH:mm:sszzz},",
                "time,"));
        Assert.Matches(@"since 2026-10-25 10:00\+01:00.*20 h \(20 rows\)", await report.Text(".card"));
        Assert.Contains("UTC+02:00", await report.Section("About this run"));
        await report.AssertPlotsAreDrawn(fewest: 5);
    }

    [ChromiumFact]
    public async Task No_line_crosses_a_pause_in_the_data()
    {
        await using OpenReport report = await Reconcile(
            Pipe, Flows(40, row => $"{MixingPlant.Start.AddHours(row > 10 ? row + 500 : row):s},", "time,"));
        Assert.Equal(10, await report.Page.EvaluateExpressionAsync<int>("rowPlots[0].data[1].indexOf(null)"));
    }

    [ChromiumFact]
    public async Task Sound_data_say_so()
    {
        await using OpenReport report = await Reconcile(Pipe, "a,b,c\n100,100.5,99\n101,100,100.2\n99,100,100\n");
        Assert.Equal("No sensor needs attention", await report.Text("h1"));
        Assert.Contains("There were none.", await report.Section("Events"));
        Assert.Empty(await report.Texts(".card, .suspect"));
    }

    [ChromiumFact]
    public async Task One_row_makes_a_whole_report_for_each_command()
    {
        await using (OpenReport report = await Reconcile(Pipe, "a,b,c\n100,120,100\n"))
        {
            Assert.Matches("reads 20 too high.*at row 1", await report.Text(".card"));
            Assert.Contains("n\t20\t20\t0\t0", await report.Section("Imbalances before and after"));
            Assert.Contains("120\t1\t100\t0.71\t−20\t−20", await report.Section("Streams"));
            await report.AssertPlotsAreDrawn(fewest: 5);
        }

        string model = _folder.PathOf("model.json");
        string row = _folder.Write("row.csv", MixingPlant.Csv(1, 2, (_, tag) => tag == "Sum" ? 15 : 0));
        Tool.Run("fit", _folder.Write("history.csv", MixingPlant.Csv(500, 1)), "-o", model).Succeeded();
        await using (OpenReport report = await OpenReport.Of(browser, "monitor", row, "--model", model))
        {
            Assert.Matches("^Sum.*too high.*at 2026-03-14 00:00", await report.Text(".card"));
            await report.AssertPlotsAreDrawn(fewest: 4);
        }

        await using OpenReport signal =
            await OpenReport.Of(browser, "validate", row, "--tag", "A", "--reference", "B", "--limits", "0,100");
        await signal.AssertPlotsAreDrawn(fewest: 2);
    }

    [ChromiumFact]
    public async Task Tags_that_were_left_out_are_named_at_the_top_and_explained_below()
    {
        string[] lines = MixingPlant.Csv(400, 3).TrimEnd().Split('\n');
        string data = _folder.Write(
            "data.csv", Table.Lines(lines.Select((line, i) => $"{line.TrimEnd()},{(i == 0 ? "Stuck" : "7")}")));
        await using OpenReport report = await OpenReport.Of(browser, "monitor", data);
        Assert.Contains("1 tag could not be checked: Stuck", await report.Text(".caution"));
        Assert.Matches("Stuck\t.*constant", await report.Section("Left out of the model"));
    }

    [ChromiumFact]
    public async Task A_large_plant_is_drawn_around_its_suspects_and_its_lists_say_where_they_are_cut()
    {
        int[] streams = [.. Enumerable.Range(0, 600)];
        IEnumerable<string> rows = Enumerable
            .Range(0, 1250)
            .Select(row => string.Join(',', streams.Select(i => i == 598 && row % 5 == 0 ? 190 : 100)));
        await using OpenReport report =
            await Reconcile(Pipes(streams), Table.Lines(rows.Prepend(string.Join(',', streams.Select(i => $"s{i}")))));
        Assert.Matches("(?s)Of 600 streams.*Around s598", await report.Section("Flowsheet"));
        Assert.Equal(3, (await report.Texts(".stream")).Length);
        Assert.Contains("Only the longest 200 of 250 events", await report.Section("Events"));
        Assert.Matches("(?s)s598\t.*500 of 600 variables", await report.Section("Streams"));
        Assert.Contains("40 of 600 meters", await report.Section("Adjustments in sigmas"));
    }

    [ChromiumFact]
    public async Task Suspects_beyond_the_cards_the_plots_and_the_map_are_still_listed()
    {
        int[] streams = [.. Enumerable.Range(0, 3 * 45)];
        IEnumerable<string> rows = Enumerable
            .Range(0, 450)
            .Select(row => string.Join(',', streams.Select(i => i == (3 * (row / 10)) + 1 ? 190 : 100)));
        await using OpenReport report =
            await Reconcile(Pipes(streams), Table.Lines(rows.Prepend(string.Join(',', streams.Select(i => $"s{i}")))));
        Assert.Equal("45 sensors need attention", await report.Text("h1"));
        Assert.StartsWith("s133", (await report.Texts(".card"))[0]);
        await report.Page.ClickAsync("button");
        Assert.Equal(39, (await report.Section("Also in need of attention")).Split("90 too high").Length - 1);
        Assert.Contains("worst 40 of 45 suspects", await report.Section("Faults by sensor and time"));
        Assert.Contains("worst 20 of 45 suspects", await report.Section("Measured against validated"));
    }

    [ChromiumFact]
    public async Task Absurd_readings_and_rows_without_readings_break_no_plot()
    {
        await using (OpenReport report =
            await Reconcile(Pipe, "a,b,c\n100,100,100\n100,1e25,100\n100,,\n100,-3e38,100\n100,100,100\n"))
        {
            await report.AssertPlotsAreDrawn(fewest: 3);
        }

        await using OpenReport empty = await Reconcile(Pipe, "a,b,c\n100,,\n,100,\n,,100\n");
        Assert.Equal("No row could be judged", await empty.Text("h1"));
    }

    /// <summary>Separate pipes, with three meters each.</summary>
    private static string Pipes(int[] streams) => Table.Lines(
        streams
            .Select(
                i => $"  s{i}: {{{(i % 3 > 0 ? $"from: n{i - 1}, " : "")}{(i % 3 < 2 ? $"to: n{i}, " : "")}sigma: 1}}")
            .Prepend("streams:"));

    private static string Example(string name) => Repository.PathTo($"examples/{name}");

    /// <summary>Three meters on one pipe. The middle one reads 20 high in the second half.</summary>
    private static string Flows(int rows, Func<int, string> key, string keyHeading) =>
        Table.Lines(Enumerable.Range(1, rows)
            .Select(row => $"{key(row)}100,{(row > rows / 2 ? 120 : 100)},100")
            .Prepend($"{keyHeading}a,b,c"));

    private Task<OpenReport> Reconcile(string plant, string data) =>
        OpenReport.Of(
            browser, "reconcile", _folder.Write("data.csv", data), "--plant", _folder.Write("plant.yaml", plant));
}
