using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>
/// A test of the console's page. Whatever else it checks, it fails on a script error, a violation of the content
/// security policy, or a request to an address that it did not name.
/// </summary>
public abstract class PageTest(Chromium chromium) : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _complaints = [];
    private IPage? _page;

    protected int Port { get; } = Ports.Next();

    protected string Address => $"http://127.0.0.1:{Port}/";

    protected IPage Page => _page!;

    public virtual async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await (_page?.CloseAsync() ?? Task.CompletedTask);
        Assert.True(_complaints.IsEmpty, string.Join('\n', _complaints));
    }

    protected async Task OpenAsync(HttpCredentials? login = null, params string[] otherAddresses)
    {
        await (_page?.CloseAsync() ?? Task.CompletedTask);
        _page = await chromium.OpenAsync([Address, .. otherAddresses], _complaints, login);
    }

    protected ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    protected ILocator Panel(string name) => Page.GetByRole(AriaRole.Region, new() { Name = name, Exact = true });

    /// <summary>Its box on the flowsheet.</summary>
    protected ILocator Meter(string name) => Page.Locator($"[data-variable={name}]");

    protected Task GoToAsync(string page) =>
        Page.GetByRole(AriaRole.Navigation).GetByRole(AriaRole.Link, new() { Name = page }).ClickAsync();
}
