using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Recond.Connectors.OpcUa;
using Recond.Testing;

namespace Recond.EndToEnd.Tests.Rig;

/// <summary>The node-opcua server of tools/opcua-peer. It keeps its port and certificate across a restart.</summary>
public sealed class Peer : IDisposable
{
    public const string Password = "open sesame ü";
    public const string Samples = "nsu=urn:recond:samples;";

    private Child? _process;

    public int Port { get; } = Ports.Next();

    public string Url => $"opc.tcp://127.0.0.1:{Port}";

    public string Pki => Folder.PathTo("peer/pki");

    /// <summary>What the counters stand at.</summary>
    public int Step { get; private set; }

    public string Thumbprint => X509CertificateLoader
        .LoadCertificateFromFile(Path.Combine(Pki, "own/certs/certificate.pem"))
        .GetCertHashString(HashAlgorithmName.SHA256);

    /// <summary>Those of a client that trusts it.</summary>
    public OpcUaSettings Settings =>
        new(Url, Folder.PathTo("state")) { Pins = [Thumbprint], Interval = TimeSpan.FromMilliseconds(200) };

    internal ScratchFolder Folder { get; } = new();

    internal Child Process => _process!;

    /// <summary>Starts it, unless it runs.</summary>
    public async Task StartAsync(params string[] flags)
    {
        _process ??= Node("server.js", ["--trace", "--port", $"{Port}", .. flags]);
        await _process.WritesAsync("listening on");
    }

    public void Advance()
    {
        Process.Signal("USR2");
        Step++;
    }

    public Task SessionsAreClosedAsync() => Wait.UntilAsync(
        () => Count("session opened") == Count("session of recond closed"),
        () => $"A session is left:\n{Process.Output}");

    public int Count(string line) => Process.Output.Split('\n').Count(said => said == line);

    public void Kill()
    {
        _process?.Dispose();
        _process = null;
    }

    public void Dispose()
    {
        Kill();
        Folder.Dispose();
    }

    /// <summary>What node-opcua's own client reads from these nodes, once that meets a condition.</summary>
    internal async Task<JsonNode[]> ReadAsync(IEnumerable<string> nodes, Func<JsonNode[], bool> condition)
    {
        using Child reader = Node("read.js", ["--watch", Url, .. nodes]);
        JsonNode[]? found = null;
        await Wait.UntilAsync(
            () => (found = Lines().FirstOrDefault(condition)) is not null, () => reader.Output + reader.Error);
        return found!;

        IEnumerable<JsonNode[]> Lines() => reader.Output.Split('\n')
            .Where(line => line.StartsWith('['))
            .Select(line => JsonNode.Parse(line)!.AsArray().OfType<JsonNode>().ToArray());
    }

    private Child Node(string script, string[] arguments)
    {
        string tool = Repository.PathTo("tools", "opcua-peer");
        Assert.SkipUnless(
            Directory.Exists(Path.Combine(tool, "node_modules", "node-opcua")),
            "node-opcua is not installed; tools/test installs it.");
        return new Child(
            Child.Find("node"),
            [Path.Combine(tool, script), "--state", Folder.PathTo("peer"), .. arguments],
            Folder.Root,
            ("DCS_PASSWORD", Password));
    }
}
