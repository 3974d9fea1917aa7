using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class StoppingTests : IAsyncDisposable
{
    private readonly Bench _bench = new();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task Sigterm_withdraws_the_values_signs_off_and_exits_with_0(string version)
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run($"version: {version}");
        await _bench.HealthyAsync();

        daemon.Signal("TERM");

        Assert.Equal(0, await daemon.ExitCodeAsync());
        Dictionary<string, Message> retained = await _bench.RetainedAsync();
        Assert.Equal("offline", retained[Bench.Status].Text);
        Assert.All(
            ["feed", "top", "bottom"],
            (string name) => Assert.Equal("bad", retained[$"recond/split/values/{name}"]["quality"]));
        Assert.Equal("", daemon.Output);
    }

    [Fact]
    public async Task Sigterm_stops_a_daemon_that_has_no_broker()
    {
        Child daemon = _bench.Run();
        await daemon.WritesAsync("Cannot connect");

        daemon.Signal("TERM");

        Assert.Equal(0, await daemon.ExitCodeAsync());
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task The_will_of_a_killed_daemon_says_offline(string version)
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run($"version: {version}");
        await _bench.HealthyAsync();

        daemon.Kill();
        await _bench.Probe.NextAsync(Bench.Status, status => status.Text == "offline");

        Assert.Equal("offline", (await _bench.RetainedAsync())[Bench.Status].Text);
    }

    [Fact]
    public async Task The_next_run_replaces_the_values_of_a_killed_one_without_waiting_for_its_cycle()
    {
        const string Value = "recond/split/values/top";
        await _bench.StartBrokerAsync();
        await _bench.Probe.SendAsync(Value, """{"value": 60, "quality": "good"}""", retain: true);
        _bench.Plant.Clear();
        _bench.Folder.Write("split.yaml", File.ReadAllText(_bench.Folder.PathTo("split.yaml")).Replace("100ms", "1h"));

        _bench.Run();
        await _bench.Probe.NextAsync(Value, value => value["quality"] == "bad");

        Assert.Null((await _bench.RetainedAsync())[Value]["value"]);
    }
}
