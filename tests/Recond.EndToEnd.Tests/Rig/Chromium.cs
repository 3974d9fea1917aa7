using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>The system's Chromium, started once for a class of tests when the first of them wants it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    // Left to itself it would look up its maker's hosts.
    private static readonly string[] Flags =
        ["--disable-gpu", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];

    private IPlaywright? _driver;
    private IBrowser? _browser;

    /// <summary>A page in a profile of its own.</summary>
    /// <param name="complaints">Gets script errors, policy violations and requests to other addresses.</param>
    public async Task<IPage> OpenAsync(
        IReadOnlyList<string> addresses, ConcurrentQueue<string> complaints, HttpCredentials? login)
    {
        string program = Child.Find("chromium");
        _driver ??= await Playwright.CreateAsync();
        _browser ??= await _driver.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Flags });
        IPage page = await _browser.NewPageAsync(new() { HttpCredentials = login });
        page.SetDefaultTimeout((float)Wait.Deadline.TotalMilliseconds);
        Assertions.SetDefaultExpectTimeout((float)Wait.Deadline.TotalMilliseconds);
        page.PageError += (_, error) => complaints.Enqueue(error);
        page.Console += (_, message) =>
        {
            // The browser notes each request that fails, which is no fault of the page's when the daemon is away.
            if (message.Type == "error" && !message.Text.StartsWith("Failed to load", StringComparison.Ordinal))
            {
                complaints.Enqueue(message.Text);
            }
        };
        page.Request += (_, request) =>
        {
            if (!addresses.Any(address => request.Url.StartsWith(address, StringComparison.Ordinal)))
            {
                complaints.Enqueue($"a request to {request.Url}");
            }
        };
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _driver?.Dispose();
    }
}
