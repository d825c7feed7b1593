using FastRecon.Tests.Support;
using PuppeteerSharp;

namespace FastRecon.Tests.Report;

/// <summary>One headless browser for a class of tests, started when the first of them needs it.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IBrowser? _browser;

    internal static string? Executable { get; } = Environment.GetEnvironmentVariable("FASTRECON_CHROMIUM") ?? (
        from name in new[] { "chromium", "chromium-browser", "google-chrome", "chrome.exe" }
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        select Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_browser is not null)
        {
            await _browser.DisposeAsync();
        }
    }

    internal async Task<IPage> NewPage()
    {
        Assert.True(Executable is not null, ChromiumFactAttribute.Need);

        // The sandbox refuses to run as root, which CI is. No name resolves, so the browser's own services reach
        // nothing.
        _browser ??= await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Executable,
            Args = ["--no-sandbox", "--disable-gpu", "--host-resolver-rules=\"MAP * ~NOTFOUND\""],
            DefaultViewport = new() { Width = 1240, Height = 900 },
            Timeout = 120_000,
        });
        return await _browser.NewPageAsync();
    }
}

/// <summary>Skips visibly without Chromium. In CI it runs anyway, and so fails.</summary>
public sealed class ChromiumFactAttribute : FactAttribute
{
    internal const string Need = "Needs Chromium on the PATH or in FASTRECON_CHROMIUM.";

    public ChromiumFactAttribute() => Skip = Repository.IsCi || Chromium.Executable is not null ? null : Need;
}
