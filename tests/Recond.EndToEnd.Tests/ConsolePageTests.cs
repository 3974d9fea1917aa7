using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Recond.EndToEnd.Tests.Rig;
using Recond.Testing;
using static Microsoft.Playwright.Assertions;

namespace Recond.EndToEnd.Tests;

public sealed class ConsolePageTests(Chromium chromium) : PageTest(chromium), IClassFixture<Chromium>
{
    /// <summary>The meter reads 100.3, and the other two add up to 100.</summary>
    private const string Feed = "100.2";

    private readonly Bench _bench = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private ILocator FeedValue => Meter("feed").Locator(".live");

    private ILocator Banner => Page.GetByRole(AriaRole.Alert);

    public override async ValueTask DisposeAsync()
    {
        await _bench.DisposeAsync();
        await base.DisposeAsync();
    }

    [Fact]
    public async Task Markup_in_a_description_a_tag_or_a_name_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)><b id=made>";
        _bench.Folder.Write("split.yaml", $$"""
            name: split
            description: "{{Markup}}"
            cycle: 100ms
            variables:
              feed: { sigma: 1, nominal: 100, tag: "{{Markup}}", description: "{{Markup}}", unit: "<i id=made>" }
              top: { sigma: 1, nominal: 60 }
              bottom: { sigma: 1, nominal: 40 }
            nodes:
              tee: { in: [feed], out: [top, bottom] }
            """);
        await StartAsync(page: "");
        await ShowsAsync(Panel("Units"), Markup);
        await Page.GetByLabel("Your name").FillAsync(Markup);

        await GoToAsync("split");
        await Meter("feed").ClickAsync();
        await ShowsAsync(Panel("feed"), $"Tag {Markup} is in service");
        await ShowsAsync(Panel("Tags"), Markup);
        await ShowsAsync(Meter("feed"), "<i id=made>");

        // Nothing is published under that tag, so it goes missing.
        await Page.Locator("[data-alarm=missing-feed]").GetByText("Acknowledge").ClickAsync();
        await GoToAsync("Alarms");
        await ShowsAsync(Panel("History"), $"acknowledged by {Markup}");

        async Task ShowsAsync(ILocator place, string text)
        {
            await Expect(place).ToContainTextAsync(text);
            Assert.Equal(0, await Page.Locator("#made, img").CountAsync());
        }
    }

    [Fact]
    public async Task No_number_looks_live_while_the_daemon_hangs_or_is_gone_and_a_new_model_replaces_the_old()
    {
        Child daemon = await StartAsync();
        await ExpectLiveAsync();

        daemon.Signal("STOP");
        await ExpectStaleAsync("No connection");
        daemon.Signal("CONT");
        await ExpectLiveAsync();

        daemon.Kill();
        await ExpectStaleAsync("No connection");

        // The old page would put this model's numbers in the wrong boxes.
        _bench.Folder.Write("split.yaml", """
            name: split
            cycle: 100ms
            variables: { rest: { nominal: 40 }, top: { sigma: 1, nominal: 60 }, feed: { sigma: 1, nominal: 100 } }
            nodes: { tee: { in: [feed], out: [top, rest] } }
            """);
        _bench.Run(console: $"listen: '{Address}'");
        await Expect(Meter("rest")).ToContainTextAsync("40.3");
        await Expect(FeedValue).ToContainTextAsync("100.3");
        await Expect(Meter("bottom")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task No_number_looks_live_when_a_unit_stalls_or_loses_its_readings()
    {
        await StartAsync();
        await ExpectLiveAsync();

        // A real unit cannot be made to hang from outside, so the daemon's word for it is put into its events.
        await Page.EvaluateAsync("""
            () => {
              const { get } = Object.getOwnPropertyDescriptor(MessageEvent.prototype, "data");
              Object.defineProperty(MessageEvent.prototype, "data",
                { get() { return get.call(this).replace('"stalled":false', '"stalled":true'); } });
            }
            """);
        await ExpectStaleAsync("No result since");
        await GoToAsync("Overview");
        await Expect(Panel("Units")).ToContainTextAsync(new Regex("Stalled.*Not usable"));

        await Page.ReloadAsync();
        await GoToAsync("split");
        await ExpectLiveAsync();
        _bench.Broker.Kill();
        await Expect(FeedValue).ToHaveTextAsync("–");
        await GoToAsync("Overview");
        await Expect(Panel("Connections")).ToContainTextAsync("Down");
    }

    [Fact]
    public async Task A_user_who_has_logged_in_may_act_and_a_page_of_another_origin_may_not()
    {
        string elsewhere = $"http://127.0.0.1:{Ports.Next()}/";
        using var stranger = new HttpListener { Prefixes = { elsewhere } };
        stranger.Start();
        await StartAsync("users: { ann: secret }", page: null);
        await OpenAsync(new() { Username = "ann", Password = "wrong" });
        Assert.Equal(401, (await Page.GotoAsync(Address))!.Status);
        await OpenAsync(new() { Username = "ann", Password = "secret" }, elsewhere);
        await Page.GotoAsync($"{Address}#/unit/split?tag=top");
        await Expect(Page.GetByText("Logged in as ann")).ToBeVisibleAsync();
        await Expect(Page.GetByLabel("Your name")).ToBeHiddenAsync();
        await Button("Take out of service").ClickAsync();
        await Expect(Meter("top")).ToContainTextAsync("out of service");

        // The browser still holds Ann's password, and sends it with the stranger's form.
        Task<IResponse?> visit = Page.GotoAsync(elsewhere);
        HttpListenerResponse answer = (await stranger.GetContextAsync().WaitAsync(Wait.Deadline, Token)).Response;
        answer.ContentType = "text/html";
        answer.Close(Encoding.UTF8.GetBytes($$"""
            <form method=post enctype=text/plain action="{{Address}}api/units/split/actions">
            <input name='{"action":"in-service","target":"top","by":"' value='"}'><button>Win</button></form>
            """), willBlock: true);
        await visit;
        IResponse refusal = await Page.RunAndWaitForResponseAsync(() => Button("Win").ClickAsync(), "**/actions");

        Assert.Equal(403, refusal.Status);
        await Expect(Page.Locator("body")).ToContainTextAsync("only from the console");
        await Page.GotoAsync($"{Address}#/alarms");
        await Expect(Panel("Out of service")).ToContainTextAsync("top");
    }

    [Fact]
    public async Task A_large_unit_draws_only_what_is_in_sight_and_any_tag_can_be_reached_by_keyboard()
    {
        _bench.Folder.Write("split.yaml", GeneratedPlants.Network(1000));
        await StartAsync(page: "#/unit/network");
        ILocator links = Panel("Tags").GetByRole(AriaRole.Link);
        await Expect(Page.Locator(".meter").First).ToBeVisibleAsync();
        Assert.InRange(await links.CountAsync(), 10, 50);
        Assert.InRange(await Page.Locator(".meter").CountAsync(), 10, 80);

        await Button("Tag").PressAsync("Enter");
        await Button("Tag ↑").PressAsync("Enter");
        await Expect(links.First).ToHaveTextAsync("F1000");
        await Page.GetByLabel("Search tags").FillAsync("f777");
        await Expect(links).ToHaveTextAsync(["F777"]);
        await links.PressAsync("Enter");

        await Expect(Panel("F777")).ToBeVisibleAsync();
        await Expect(Meter("F777")).ToContainClassAsync("chosen");
    }

    [Fact]
    public async Task Switches_the_balances_that_are_off_and_why_a_result_is_not_usable_are_shown()
    {
        _bench.Folder.Write("split.yaml", """
            name: split
            cycle: 100ms
            switches: { pump: { tag: XS1 } }
            variables:
              feed: { sigma: 1, nominal: 100 }
              top: { sigma: 1, nominal: 60 }
              bottom: { sigma: 1, nominal: 40 }
            nodes:
              tee: { in: [feed], out: [top, bottom], when: pump }
            equations:
              share: { equation: top = 0.6*feed, accuracy: 1, when: not pump }
            """);
        _bench.Plant["plant/XS1"] = "true";
        await StartAsync();
        await Expect(Panel("Switches")).ToContainTextAsync(new Regex("pump on.*switched off: share$"));
        await Expect(Panel("Equations")).ToContainTextAsync("switched off: pump is on");

        _bench.Plant["plant/XS1"] = "OFF";
        await Expect(Panel("Switches")).ToContainTextAsync(new Regex("pump off.*switched off: tee$"));
        await Expect(Page.Locator("[data-node=tee]")).ToContainTextAsync("switched off");
        await Expect(Panel("Equations")).Not.ToContainTextAsync("switched off");

        _bench.Plant["plant/XS1"] = "null";
        await Expect(Panel("Switches")).ToContainTextAsync(new Regex("pump unknown.*switched off: tee, share$"));
        await Expect(Page.Locator(".reason")).ToHaveTextAsync("it is not known whether pump is on");
        await GoToAsync("Overview");
        await Expect(Panel("Units")).ToContainTextAsync("it is not known whether pump is on");
    }

    private async Task<Child> StartAsync(string keys = "", string? page = "#/unit/split")
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run(console: $"listen: '{Address}', {keys}");
        await OpenAsync();
        await daemon.WritesAsync($"The console is at {Address}");
        await (page is null ? Task.CompletedTask : Page.GotoAsync(Address + page));
        return daemon;
    }

    private async Task ExpectLiveAsync()
    {
        await Expect(FeedValue).ToContainTextAsync(Feed);
        await Expect(FeedValue).ToHaveCSSAsync("text-decoration-line", "none");
        await Expect(Banner).ToHaveCountAsync(0);
    }

    private async Task ExpectStaleAsync(string reason)
    {
        await Expect(Banner).ToContainTextAsync(reason);
        await Expect(FeedValue).ToHaveCSSAsync("text-decoration-line", "line-through");
    }
}
