using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class ConnectCheckTests : IAsyncDisposable
{
    private readonly Bench _bench = new();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task It_listens_beside_a_running_daemon_without_disturbing_it()
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run("client-id: plant");
        await _bench.HealthyAsync();

        using Child check = Check("client-id: plant", "stale-after: 1min", "--wait", "1min");

        Assert.Equal(0, await check.ExitCodeAsync());
        Assert.Contains("3 of 3 tag(s) heard", check.Output);
        Assert.DoesNotContain("Lost", daemon.Error);
        Assert.Equal(["online"], _bench.Probe.Heard.Where(m => m.Topic == Bench.Status).Select(m => m.Text));
    }

    [Fact]
    public async Task It_names_the_tags_that_are_bad_or_silent_and_publishes_nothing()
    {
        _bench.Plant.Clear();
        await _bench.StartBrokerAsync();
        await _bench.Probe.SendAsync("plant/top", "broken", retain: true);

        using Child check = Check("", "stale-after: 2s");

        Assert.Equal(1, await check.ExitCodeAsync());
        Assert.Contains("split/top (plant/top): its reading is bad", check.Output);
        Assert.Contains("split/feed (plant/feed): nothing came", check.Output);
        Assert.Empty(_bench.Probe.Heard);
    }

    [Theory]
    [InlineData("", 1, "FAILED broker")]
    [InlineData("embedded: true", 0, "the embedded broker can listen here")]
    public async Task A_broker_that_is_not_there_fails_unless_the_daemon_is_to_be_it(string keys, int exit, string text)
    {
        using Child check = Check(keys, "");

        Assert.Equal(exit, await check.ExitCodeAsync());
        Assert.Contains(text, check.Output);
    }

    private Child Check(string connection, string input, params string[] flags)
    {
        string site = _bench.Folder.Write("checked.yaml", $$"""
            connections: { broker: { mqtt: "mqtt://127.0.0.1:{{_bench.Broker.DaemonPort}}", {{connection}} } }
            units: [{ model: split.yaml, inputs: [{ from: broker, topic: "plant/{tag}", {{input}} }] }]
            publish: { to: broker }
            """);
        return Child.Recond(["check", site, "--connect", .. flags], _bench.Folder.Root);
    }
}
