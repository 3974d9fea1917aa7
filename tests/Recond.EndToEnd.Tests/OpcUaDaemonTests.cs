using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Recond.EndToEnd.Tests.Rig;
using Recond.Testing;

namespace Recond.EndToEnd.Tests;

/// <summary>With a node-opcua server of the test's own, to be strict or to be killed.</summary>
public sealed class OpcUaDaemonTests : IDisposable
{
    private const string Result = "recond/boiler/result";

    private static readonly string[] Targets = ["REC.VALID", "REC.HEARTBEAT", "FI101.REC", "FI102.REC", "FI103.REC"];

    private readonly Peer _peer = new();

    public void Dispose() => _peer.Dispose();

    [Fact]
    public async Task Each_side_refuses_the_other_until_the_files_that_the_log_names_are_trusted()
    {
        await _peer.StartAsync("--strict");
        await using var client = new Subscriber(_peer.Settings with { Pins = [] }, Peer.Samples + "s=Double");

        await client.LogsAsync("is not trusted");
        GroupCollection paths = Regex.Match(client.Log, @"move (.+\.der) into (.+), or add").Groups;
        File.Move(paths[1].Value, Path.Combine(paths[2].Value, "server.der"));

        await client.LogsAsync("to its trusted clients");
        Assert.Equal(0, _peer.Count("session opened"));
        string own = Regex.Match(client.Log, @"so add (.+\.der) \(").Groups[1].Value;
        string rejected = Assert.Single(Directory.GetFiles(Path.Combine(_peer.Pki, "rejected")));
        Assert.Equal(File.ReadAllBytes(own), X509CertificateLoader.LoadCertificateFromFile(rejected).RawData);

        // While it runs, node-opcua now and then misses a change to its folders.
        _peer.Kill();
        File.Move(rejected, Path.Combine(_peer.Pki, "trusted/certs/recond.pem"));
        await _peer.StartAsync("--strict");

        await client.HearsAsync(value => value == -2.25);
    }

    [Fact]
    public async Task The_example_site_publishes_and_writes_back_across_a_restart_with_other_namespaces()
    {
        using var broker = new Mosquitto(_peer.Folder);
        await Task.WhenAll(broker.StartAsync(), _peer.StartAsync());
        using Probe probe = await Probe.ConnectAsync(broker.OpenPort);
        using var daemon = Child.Recond(["run", Example(broker)], _peer.Folder.Root, ("DCS_PASSWORD", Peer.Password));

        Message result = await probe.NextAsync(Result, IsSound);
        double Flow(string name) => result.Number($"variables.{name}.value");
        Assert.InRange(Flow("feed"), 40, 44);
        Assert.Equal(Flow("feed"), Flow("turbine") + Flow("process") + Flow("purge"), 1e-6);

        _peer.Kill();
        await probe.NextAsync(Result, lost => lost["status"] == "failed" && lost["variables.feed.quality"] == "bad");
        await _peer.StartAsync("--swap-namespaces");
        await probe.NextAsync(Result, IsSound);

        // The plant's namespace was 2 before.
        string[] nodes = [.. Targets.Select(name => $"ns=3;s={name}")];
        JsonNode[] written = await _peer.ReadAsync(nodes, read => (bool)read[0]["value"]! && Number(read[1]) > 1);
        Assert.Equal(["Boolean", "UInt16", "Double", "Float", "Int16"], written.Select(node => $"{node["type"]}"));
        Message same = await probe.FindAsync(
            Result, published => IsUsable(published) && published.Number("variables.feed.value") == Number(written[2]));
        Assert.Equal((float)same.Number("variables.turbine.value"), (float)Number(written[3]));
        Assert.Equal(Math.Round(same.Number("variables.process.value")), Number(written[4]));

        daemon.Signal("TERM");
        Assert.Equal(0, await daemon.ExitCodeAsync());
        Assert.False((bool)(await _peer.ReadAsync(nodes, _ => true))[0]["value"]!);
        Assert.Equal(1, _peer.Count("session of recond closed"));
        Assert.NotEqual(0, _peer.Count("written to"));
        Assert.DoesNotContain("Bad reading", daemon.Error);
    }

    [Fact]
    public async Task A_meter_that_a_reload_adds_is_watched_in_the_same_session()
    {
        using var broker = new Mosquitto(_peer.Folder);
        await Task.WhenAll(broker.StartAsync(), _peer.StartAsync());
        using Probe probe = await Probe.ConnectAsync(broker.OpenPort);
        string site = Example(broker);
        string whole = File.ReadAllText(_peer.Folder.PathTo("model.yaml"));
        _peer.Folder.Write("model.yaml", Regex.Replace(whole, "purge: {.*}", "purge: { unit: t/h }"));
        using var daemon = Child.Recond(["run", site], _peer.Folder.Root, ("DCS_PASSWORD", Peer.Password));
        await probe.NextAsync(Result, first => IsUsable(first) && first["variables.purge.class"] == "observable");
        int sessions = _peer.Count("session opened");

        _peer.Folder.Write("model.yaml", whole);

        Message result = await probe.NextAsync(Result, r => IsSound(r) && r["variables.purge.class"] == "redundant");
        Assert.Equal(2, result.Number("variables.purge.measured"), 0.3);
        Assert.Equal(sessions, _peer.Count("session opened"));
    }

    private static bool IsUsable(Message result) => result["usable"] == "true";

    private static bool IsSound(Message result) => IsUsable(result) && result["status"] == "ok";

    private static double Number(JsonNode node) => (double)node["value"]!;

    /// <summary>The site in config/dcs, on this test's ports and at a quicker pace.</summary>
    private string Example(Mosquitto broker)
    {
        static string Text(string name) => File.ReadAllText(Repository.PathTo("config", "dcs", name));
        _peer.Folder.Write("model.yaml", Text("model.yaml") + "cycle: 200ms\n");
        return _peer.Folder.Write("site.yaml", Text("site.yaml")
            .Replace("opc.tcp://127.0.0.1:4840", $"{_peer.Url}\n    trust: \"{_peer.Thumbprint}\"")
            .Replace("1883\", embedded: true", $"{broker.DaemonPort}\""));
    }
}
