using Recond.EndToEnd.Tests.Rig;

namespace Recond.EndToEnd.Tests;

public sealed class OutageTests : IAsyncDisposable
{
    private readonly Bench _bench = new();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task The_broker_may_be_down_at_the_start()
    {
        Child daemon = _bench.Run();
        await daemon.WritesAsync("Cannot connect to mqtt://127.0.0.1");

        await _bench.StartBrokerAsync();

        Assert.Equal("good", (await _bench.HealthyAsync())["variables.feed.quality"]);
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task After_the_broker_is_killed_alarm_events_arrive_in_order_and_old_results_do_not(string version)
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run($"version: {version}");
        long lastSeen = (long)(await _bench.HealthyAsync()).Number("cycle");

        _bench.Broker.Kill();
        await daemon.WritesAsync("superseded");
        await daemon.WritesAsync(" raised: ");

        // Held still, the daemon cannot reach the new broker before the probe listens there.
        daemon.Signal("STOP");
        await _bench.StartBrokerAsync();
        daemon.Signal("CONT");
        await _bench.Probe.NextAsync(Bench.Alarms, alarm => alarm["change"] == "raised");
        await _bench.Probe.NextAsync(Bench.Alarms, alarm => alarm["state"] == "cleared");
        await _bench.HealthyAsync();

        Message first = _bench.Probe.Heard.First(message => message.Topic == Bench.Result);
        Assert.True(first.Number("cycle") > lastSeen + 1, "The results from the outage were sent late.");
    }

    [Fact]
    public async Task What_a_dying_link_swallowed_is_put_right_before_the_daemon_is_online_again()
    {
        const string Values = "recond/split/values/";
        string model = File.ReadAllText(_bench.Folder.PathTo("split.yaml"));
        using var cable = new Cable(_bench.Broker.DaemonPort);
        await _bench.StartBrokerAsync();
        cable.Plug();
        Child daemon = _bench.Run("version: 3.1.1", port: cable.Port);
        await _bench.HealthyAsync();

        // The reload withdraws two values and removes the third, and no cycle follows to say so again. A tick may be
        // under way, so the feed gets a tag that nobody sends.
        cable.Block();
        _bench.Folder.Write(
            "split.yaml", model.Replace("100ms", "1h").Replace("bottom", "side").Replace("feed: {", "feed: { tag: x,"));
        await daemon.WritesAsync("Reloaded");
        await daemon.WritesAsync("it does not answer");
        cable.Unplug();
        await _bench.Probe.NextAsync(Bench.Status, status => status.Text == "offline");
        cable.Plug();
        await _bench.Probe.NextAsync(Bench.Status, status => status.Text == "online");

        Dictionary<string, Message> retained = await _bench.RetainedAsync();
        Assert.Equal("bad", retained[Values + "feed"]["quality"]);
        Assert.DoesNotContain(Values + "bottom", retained.Keys);
    }

    [Fact]
    public async Task A_broker_that_stops_answering_is_given_up_and_found_again()
    {
        await _bench.StartBrokerAsync();
        Child daemon = _bench.Run();
        await _bench.HealthyAsync();

        _bench.Broker.Process.Signal("STOP");
        await daemon.WritesAsync("it does not answer");
        _bench.Broker.Process.Signal("CONT");
        await _bench.ConnectAsync(_bench.Broker.OpenPort);
        await _bench.Probe.NextAsync(Bench.Alarms, alarm => alarm["state"] == "cleared");
        await _bench.HealthyAsync();

        Assert.Equal("online", (await _bench.RetainedAsync())[Bench.Status].Text);
    }
}
