using System.Net;
using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class SecurityTests : IAsyncDisposable
{
    private const string Tls = "mqtts://127.0.0.1";
    private const string TlsListener =
        "certfile broker.crt\nkeyfile broker.key\ncafile plant.crt\nallow_anonymous true";

    private readonly Bench _bench = new();

    public SecurityTests()
    {
        using var plant = new Authority(_bench.Folder, "plant");
        using var stranger = new Authority(_bench.Folder, "stranger");
        plant.Issue("broker", hosts => hosts.AddIpAddress(IPAddress.Loopback));
        plant.Issue("client", hosts => hosts.AddDnsName("client.test"));
    }

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task A_broker_with_a_certificate_from_the_private_authority_is_trusted()
    {
        await _bench.StartBrokerAsync(TlsListener);
        _bench.Run("ca: plant.crt", Tls);

        Assert.Equal("good", (await _bench.HealthyAsync())["variables.feed.quality"]);
    }

    [Theory]
    [InlineData("ca: stranger.crt", Tls, "not from a trusted authority")]
    [InlineData("", Tls, "not from a trusted authority")]
    [InlineData("ca: plant.crt", "mqtts://localhost", "not for the host 'localhost'")]
    [InlineData("ca: plant.crt, revocation: offline", Tls, "no revocation list")]
    public async Task Any_other_is_refused_with_the_reason(string keys, string host, string reason)
    {
        await _bench.StartBrokerAsync(TlsListener);

        await _bench.Run(keys, host).WritesAsync(reason);

        Assert.Empty(_bench.Probe.Heard);
    }

    [Fact]
    public async Task A_client_certificate_gets_the_daemon_in()
    {
        await _bench.StartBrokerAsync(TlsListener + "\nrequire_certificate true");
        await _bench.Run("ca: plant.crt", Tls).WritesAsync("Cannot connect");
        Assert.Empty(_bench.Probe.Heard);

        _bench.Run("ca: plant.crt, certificate: client.crt, key: client.key", Tls);

        Assert.Equal("good", (await _bench.HealthyAsync())["variables.feed.quality"]);
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task The_right_password_gets_the_daemon_in_and_none_is_logged(string version)
    {
        string keys = $$"""version: {{version}}, user: recond, password: "${SECRET}" """;
        await _bench.StartBrokerAsync(await _bench.Broker.PasswordsAsync("recond", "sesame"));
        Child wrong = _bench.Run(keys, environment: ("SECRET", "barley"));
        await wrong.WritesAsync("refused the log-in");

        Child right = _bench.Run(keys, environment: ("SECRET", "sesame"));
        await _bench.HealthyAsync();

        Assert.DoesNotContain("barley", wrong.Error);
        Assert.DoesNotContain("sesame", right.Error);
    }

    [Fact]
    public async Task An_alarm_that_the_broker_refuses_is_reported_and_kept_while_results_go_on()
    {
        const string Rules = "topic read plant/#\ntopic write recond/status\ntopic write recond/split/result\n";
        string access = _bench.Folder.Write("access", Rules);
        _bench.Plant["plant/top"] = "banana";
        await _bench.StartBrokerAsync($"allow_anonymous true\nacl_file {access}");
        await _bench.Run().WritesAsync($"The broker refused {Bench.Alarms}");
        await _bench.Probe.NextAsync(Bench.Result, result => result["alarms"]!.Contains("missing"));

        _bench.Folder.Write("access", Rules + "topic readwrite recond/#\n");
        _bench.Broker.Process.Signal("HUP");

        Assert.Equal("active", (await _bench.Probe.NextAsync(Bench.Alarms))["state"]);
    }
}
