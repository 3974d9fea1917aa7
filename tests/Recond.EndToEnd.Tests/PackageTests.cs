using System.Text.Json.Nodes;
using Recond.EndToEnd.Tests.Rig;
using Recond.Testing;

namespace Recond.EndToEnd.Tests;

/// <summary>Uses the .NET tool outside the checkout.</summary>
public sealed class PackageTests(Published published) : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private string _tool = "";

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_installed_tool_runs_the_demo_and_the_site_that_init_writes()
    {
        _tool = await published.ExecutableAsync();

        Assert.Matches(@"^\d+\.\d+\.\d+", await RunAsync("--version"));
        Assert.Contains("Console http://127.0.0.1:", await RunAsync("demo", "--duration", "2s"));
        await RunAsync("init");
        using (Child again = Start("init"))
        {
            Assert.Equal(2, await again.ExitCodeAsync());
        }

        int port = Ports.Next();
        string site = File.ReadAllText(_folder.PathTo("site.yaml"));
        _folder.Write("site.yaml", site.Replace(":1883", $":{port}").Replace(":8080", ":0"));
        using Child daemon = Start("run", "site.yaml", "--json");
        await daemon.WritesAsync("Connected");
        using Probe probe = await Probe.ConnectAsync(port);
        using Child plant = Start("simulate", "model.yaml", "--broker", $"mqtt://127.0.0.1:{port}");
        Message steam = await probe.NextAsync("recond/boiler/values/steam", value => value["value"] is not null);
        daemon.Signal("TERM");

        Assert.InRange(steam.Number("value"), 38, 42);
        Assert.Equal(0, await daemon.ExitCodeAsync());
        Assert.All(daemon.Error.Split('\n'), line => Assert.NotEmpty((string)JsonNode.Parse(line)!["Message"]!));
    }

    private Task<string> RunAsync(params string[] arguments) => Start(arguments).FinishAsync();

    private Child Start(params string[] arguments) => new(_tool, arguments, _folder.Root);
}
