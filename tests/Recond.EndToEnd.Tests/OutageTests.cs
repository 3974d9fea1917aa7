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
