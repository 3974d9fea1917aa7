using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;
using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class ConsoleRouteTests : IAsyncDisposable
{
    private const string Actions = "api/units/split/actions";
    private const string Secret = "hunter-2-é";

    private readonly Bench _bench = new();
    private readonly SocketsHttpHandler _handler = new() { UseProxy = false };
    private readonly HttpClient _http;
    private readonly int _port = Ports.Next();

    public ConsoleRouteTests() => _http = new HttpClient(_handler);

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public ValueTask DisposeAsync()
    {
        _http.Dispose();
        _handler.Dispose();
        return _bench.DisposeAsync();
    }

    [Fact]
    public async Task Programs_get_the_results_the_history_and_the_metrics()
    {
        await StartAsync();
        await _bench.FullHorizonAsync();

        Assert.Equal("split", (string?)(await GetAsync("api/units"))[0]!["unit"]);
        JsonNode flows = (await GetAsync("api/units/split"))["variables"]!;
        Assert.Equal(
            (double)flows["feed"]!["value"]!, (double)flows["top"]!["value"]! + (double)flows["bottom"]!["value"]!, 6);
        Assert.Equal(
            "feed = top + bottom", (string?)(await GetAsync("api/units/split/model"))["balances"]![0]!["text"]);
        Assert.Equal(0.3, (double)(await GetAsync("api/units/split/balances?of=top"))[0]!["imbalance"]!, 4);
        JsonNode trend = await GetAsync("api/units/split/history/feed?last=1min");
        Assert.Equal(100.3, (double)trend["reading"]!.AsArray()[^1]!, 4);
        Assert.Null(trend["truth"]);
        Dictionary<string, double> metrics = await MetricsAsync();
        Assert.InRange(metrics["""recond_cycle_seconds_count{unit="split"}"""], 4, 1e4);
        Assert.InRange(metrics["""recond_readings_taken_total{unit="split"}"""], 12, 1e6);
        Assert.Equal(1, metrics["""recond_connection_up{connection="broker"}"""]);
        Assert.Equal(0, metrics["recond_values_superseded_total"]);
        Assert.Equal("ok\n", await _http.GetStringAsync("readyz", Token));

        Assert.Contains("did you mean 'split'?", await RefusalAsync("api/units/splat", HttpStatusCode.NotFound));
        Assert.Contains("'from' must", await RefusalAsync("api/alarms/history?from=3/4/26", HttpStatusCode.BadRequest));
        Assert.Contains("no such route", await RefusalAsync("api/demo", HttpStatusCode.NotFound));

        _bench.Broker.Kill();
        await NextSiteAsync(
            site => !(bool)site["connections"]![0]!["up"]! && site["units"]![0]!["alarms"]!.AsArray().Count > 0);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await _http.GetAsync("readyz", Token)).StatusCode);
        Assert.Equal("ok\n", await _http.GetStringAsync("healthz", Token));
        Assert.Equal(1, (await MetricsAsync())["""recond_alarms_active{unit="split",priority="medium"}"""]);
        Assert.Equal("missing", (string?)(await GetAsync("api/alarms"))[0]!["kind"]);
    }

    [Fact]
    public async Task Other_origins_and_hosts_are_refused_and_nothing_is_done()
    {
        await StartAsync(keys: "hosts: [recond.plant.example]");
        await _bench.HealthyAsync();

        Assert.Equal(HttpStatusCode.Forbidden, await ActAsync(("Origin", "http://elsewhere.example")));
        Assert.Equal(HttpStatusCode.Forbidden, await ActAsync(("Origin", "http://127.0.0.1:1")));
        Assert.Equal(HttpStatusCode.Forbidden, await ActAsync(("Origin", "null")));
        Assert.Equal(HttpStatusCode.Forbidden, await ActAsync(("Sec-Fetch-Site", "same-site")));
        Assert.Equal(
            HttpStatusCode.Forbidden, await ActAsync(
                ("Host", "rebound.example"), ("Origin", "http://rebound.example")));
        using var form = new StringContent("""{"action": "out-of-service", "target": "top"}""");
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await _http.PostAsync(Actions, form, Token)).StatusCode);
        using var huge = JsonContent.Create(new string('x', 20_000));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await _http.PostAsync(Actions, huge, Token)).StatusCode);
        Assert.Empty((await GetAsync("api/actions")).AsArray());

        Assert.Equal(
            HttpStatusCode.OK,
            await ActAsync(("Host", "recond.plant.example"), ("Origin", "https://recond.plant.example")));
        Assert.Equal("top", (string?)(await GetAsync("api/units/split"))["out_of_service"]![0]);
        Assert.Equal("mallory", (string?)(await GetAsync("api/actions?id=top"))[0]!["by"]);
    }

    [Fact]
    public async Task Over_https_only_users_get_in_and_act_under_their_own_names()
    {
        using var authority = new Authority(_bench.Folder, "ca");
        authority.Issue("console", hosts => hosts.AddIpAddress(IPAddress.Loopback));
        _handler.SslOptions.CertificateChainPolicy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(_bench.Folder.PathTo("ca.crt")) },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        Child daemon =
            await StartAsync("https", $"certificate: console.crt, key: console.key, users: {{ ann: {Secret} }}");
        await _bench.HealthyAsync();

        foreach (string route in (string[])["", "js/main.js", "api/units", "api/events", "metrics"])
        {
            await RefusalAsync(route, HttpStatusCode.Unauthorized);
        }

        Assert.Equal("ok\n", await _http.GetStringAsync("healthz", Token));
        LogIn("ann", "guess");
        Assert.Equal(HttpStatusCode.Unauthorized, await ActAsync());
        LogIn("ann", Secret);
        Assert.Equal(HttpStatusCode.OK, await ActAsync());

        JsonNode action = Assert.Single((await GetAsync("api/actions")).AsArray())!;
        Assert.Equal(("ann", "console 127.0.0.1"), ((string?)action["by"], (string?)action["via"]));
        string site = (await NextSiteAsync(_ => true)).ToJsonString();
        Assert.DoesNotContain("hunter", site + await _http.GetStringAsync("metrics", Token) + daemon.Error);
    }

    [Fact]
    public async Task A_browser_that_never_reads_delays_neither_the_cycles_nor_the_stop()
    {
        // Each event is then a megabyte, which fills every buffer on the way within a few of them.
        File.AppendAllText(_bench.Folder.PathTo("split.yaml"), $"\ndescription: {new string('x', 1_000_000)}");
        Child daemon = await StartAsync();
        using var browser = new TcpClient { ReceiveBufferSize = 1024 };
        await browser.ConnectAsync(IPAddress.Loopback, _port, Token);
        await browser.Client.SendAsync(
            "GET /api/events?unit=split HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray(), Token);

        double first = (await _bench.HealthyAsync()).Number("cycle");
        await _bench.Probe.NextAsync(Bench.Result, result => result.Number("cycle") > first + 50);
        Assert.Equal("split", (string?)(await NextSiteAsync(_ => true))["units"]![0]!["unit"]);
        daemon.Signal("TERM");

        Assert.Equal(0, await daemon.ExitCodeAsync());
        Assert.DoesNotContain("bug", daemon.Error);
    }

    [Fact]
    public async Task A_port_that_is_taken_stops_the_daemon_with_a_remedy()
    {
        using var taker = new TcpListener(IPAddress.Loopback, _port);
        taker.Start();

        Child daemon = _bench.Run(console: $"listen: 'http://127.0.0.1:{_port}'");

        Assert.Equal(1, await daemon.ExitCodeAsync());
        Assert.Matches($"^recond: the console cannot listen on 127.0.0.1:{_port} .* choose another port", daemon.Error);
    }

    private async Task<Child> StartAsync(string scheme = "http", string keys = "")
    {
        await _bench.StartBrokerAsync();
        _http.BaseAddress = new Uri($"{scheme}://127.0.0.1:{_port}/");
        Child daemon = _bench.Run(console: $"listen: '{_http.BaseAddress}', {keys}");
        await daemon.WritesAsync($"The console is at {_http.BaseAddress}");
        return daemon;
    }

    private void LogIn(string user, string password) => _http.DefaultRequestHeaders.Authorization =
        new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{password}")));

    private async Task<JsonNode> GetAsync(string route) => (await _http.GetFromJsonAsync<JsonNode>(route, Token))!;

    private async Task<string?> RefusalAsync(string route, HttpStatusCode status)
    {
        using HttpResponseMessage response = await _http.GetAsync(route, Token);
        Assert.Equal(status, response.StatusCode);
        return (string?)(await response.Content.ReadFromJsonAsync<JsonNode>(Token))!["error"];
    }

    private async Task<Dictionary<string, double>> MetricsAsync() => (await _http.GetStringAsync("metrics", Token))
        .Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Where(line => line[0] != '#')
        .Select(line => line.Split(' '))
        .ToDictionary(parts => parts[0], parts => double.Parse(parts[1], CultureInfo.InvariantCulture));

    private async Task<HttpStatusCode> ActAsync(params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, Actions);
        request.Content = JsonContent.Create(new { action = "out-of-service", target = "top", by = "mallory" });
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        using HttpResponseMessage response = await _http.SendAsync(request, Token);
        return response.StatusCode;
    }

    private async Task<JsonNode> NextSiteAsync(Func<JsonNode, bool> wanted)
    {
        await using Stream events = await _http.GetStreamAsync("api/events", Token);
        return await SseParser.Create(events).EnumerateAsync(Token)
            .Select(item => JsonNode.Parse(item.Data)!)
            .FirstAsync(wanted, Token).AsTask().WaitAsync(Wait.Deadline, Token);
    }
}
