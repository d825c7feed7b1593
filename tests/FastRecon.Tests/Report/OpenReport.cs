using System.Collections.Concurrent;
using FastRecon.Tests.Cli;
using FastRecon.Tests.IO;
using PuppeteerSharp;

namespace FastRecon.Tests.Report;

/// <summary>
/// A command's report, open in the browser. Closing it asserts that it raised no error and asked for nothing.
/// </summary>
internal sealed class OpenReport : IAsyncDisposable
{
    // Series, marks and bands are drawn inside the plot's area, where the grid alone is nearly white.
    private const string InkedPixels = """
        [...document.querySelectorAll('.uplot')].map(plot => {
          const over = plot.querySelector('.u-over');
          const area = [over.offsetLeft, over.offsetTop, over.offsetWidth, over.offsetHeight];
          const pixels = plot.querySelector('canvas').getContext('2d').getImageData(...area).data;
          return pixels.filter((alpha, i) => i % 4 === 3 && alpha > 40 && Math.min(pixels[i - 3], pixels[i - 2], pixels[i - 1]) < 225).length;
        })
        """;

    private readonly ScratchFolder _folder = new();
    private readonly ConcurrentQueue<string> _problems = [];

    private OpenReport(IPage page) => Page = page;

    public IPage Page { get; }

    public static async Task<OpenReport> Of(Chromium browser, params string[] args)
    {
        OpenReport report = new(await browser.NewPage());
        string path = report._folder.PathOf("report.html"), address = new Uri(path).AbsoluteUri;
        Tool.Run([.. args, "--report", path]).Succeeded();
        report.Page.PageError += (_, error) => report._problems.Enqueue(error.Message);
        report.Page.Console += (_, entry) => report.NoteIf(entry.Message.Type == ConsoleType.Error, entry.Message.Text);
        report.Page.Request += (_, sent) =>
            report.NoteIf(sent.Request.Url != address, $"It requested {sent.Request.Url}");
        await report.Page.GoToAsync(address, timeout: 120_000);
        await report.Settle();
        Assert.Empty(report._problems);
        Assert.DoesNotMatch(@"\b(NaN|undefined|null|Infinity)\b|\[object", await report.Text("main"));
        return report;
    }

    public Task Settle() =>
        Page.EvaluateExpressionAsync("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))");

    public Task<string[]> Texts(string selector) =>
        Page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(node => node.textContent)", selector);

    public async Task<string> Text(string selector) => Assert.Single(await Texts(selector));

    /// <summary>The text of the section under a heading, with a tab between the cells of a table.</summary>
    public Task<string> Section(string heading) => Page.EvaluateFunctionAsync<string>(
        "heading => [...document.querySelectorAll('h2')].find(node => node.textContent === "
            + "heading).parentNode.innerText",
        heading);

    public async Task AssertPlotsAreDrawn(int fewest, int leastInk = 100)
    {
        int[] inked = await Page.EvaluateExpressionAsync<int[]>(InkedPixels);
        Assert.InRange(inked.Length, fewest, int.MaxValue);
        Assert.All(inked, pixels => Assert.InRange(pixels, leastInk, int.MaxValue));
    }

    public async ValueTask DisposeAsync()
    {
        await Page.DisposeAsync();
        _folder.Dispose();
        Assert.Empty(_problems);
    }

    private void NoteIf(bool isProblem, string text)
    {
        if (isProblem)
        {
            _problems.Enqueue(text);
        }
    }
}
