using System.Text.RegularExpressions;
using Recond.EndToEnd.Tests.Rig;
using Recond.Testing;

namespace Recond.EndToEnd.Tests;

/// <summary>What needs no other broker than the embedded one.</summary>
public sealed class SelfContainedTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_demo_runs_from_any_folder_prints_plain_lines_and_serves_its_results()
    {
        using var demo = Child.Recond(["demo"], _folder.Root, ("TMPDIR", _folder.Root));
        await demo.WritesAsync(" reconciled ");

        var broker = new Uri(Regex.Match(demo.Output, @"mqtt://[\d.]+:\d+").Value);
        using Probe probe = await Probe.ConnectAsync(broker.Port);
        Message result = await probe.NextAsync("recond/steam/result", r => r["variables.F8.value"] is not null);
        Message heater = await probe.NextAsync("recond/heater/result", r => r["variables.T.value"] is not null);
        demo.Signal("TERM");

        Assert.Equal(0, await demo.ExitCodeAsync());
        Assert.Equal(164, result.Number("variables.F8.value"), 20.0);
        Assert.Equal(42.5, heater.Number("variables.T.value"), 10.0);
        Assert.DoesNotContain('\e', demo.Output);
        Assert.Empty(Directory.EnumerateFileSystemEntries(_folder.Root));
    }

    [Fact]
    public async Task The_example_site_runs_its_own_broker_and_a_second_daemon_finds_the_port_taken()
    {
        int port = Ports.Next();
        string example = File.ReadAllText(Repository.PathTo("config", "steam", "site.yaml"));
        _folder.Write("site.yaml", example.Replace(":1883", $":{port}").Replace(":8080", ":0"));
        File.Copy(Repository.PathTo("config", "steam", "model.yaml"), _folder.PathTo("model.yaml"));
        using var daemon = Child.Recond(["run", "site.yaml"], _folder.Root);
        await daemon.WritesAsync("Connected");
        using Probe probe = await Probe.ConnectAsync(port);
        using var plant =
            Child.Recond(["simulate", "model.yaml", "--broker", $"mqtt://127.0.0.1:{port}"], _folder.Root);
        await probe.NextAsync("recond/steam/values/F8", value => value["value"] is not null);

        _folder.Write("second.yaml", File.ReadAllText(_folder.PathTo("site.yaml")) + "\nstate: second\n");
        using var second = Child.Recond(["run", "second.yaml"], _folder.Root);

        Assert.Equal(1, await second.ExitCodeAsync());
        Assert.Matches(
            "^recond: the embedded broker cannot listen on .*: the port is in use; [^\n]*$",
            second.Error.Split('\n').Single(line => !line.Contains("The console is at")));
    }

    [Fact]
    public async Task A_wrong_site_gives_its_mistakes_and_exit_2()
    {
        _folder.Write("site.yaml", "connections: { broker: { mqqt: x } }\nunits: [{ model: none.yaml, inputs: [] }]");

        using var daemon = Child.Recond(["run", "site.yaml"], _folder.Root);

        Assert.Equal(2, await daemon.ExitCodeAsync());
        Assert.Equal(3, daemon.Error.Split('\n').Length);
        Assert.All(daemon.Error.Split('\n'), line => Assert.StartsWith("site.yaml:", line));
    }
}
